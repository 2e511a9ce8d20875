package geojson

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestDecimalsAreWrittenAndReadAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, 1e-6, 1.1e-6, 1, 10, 180, 99999999.9999999, 1e8, 0.1 + 0.2}
	for range 20_000 {
		values = append(values, float64(random.Int64N(int64(math.Pow10(1+random.IntN(17)))))/math.Pow10(random.IntN(10)))
	}
	for _, size := range values {
		for _, value := range []float64{size, -size} {
			want := strconv.FormatFloat(value, 'f', -1, 64)
			if got := string(appendNumber(nil, value)); got != want && size >= 1e-6 {
				t.Fatalf("%s is written as %s", want, got)
			}
			for _, text := range []string{want, strconv.FormatFloat(value, 'e', -1, 64)} {
				if got, err := parseNumber([]byte(text)); err != nil || math.Float64bits(got) != math.Float64bits(value) {
					t.Fatalf("%s is read as %v: %v", text, got, err)
				}
			}
		}
	}
}
