package geojson

import (
	"math"
	"strconv"
)

// Most coordinates are decimals of at most exactDigits digits. Such a decimal
// and its float64 determine one another, so integers can do for them what
// strconv does with arithmetic that is slow in WASM.
const exactDigits = 15

// appendNumber writes the fewest digits that read back the same, with an
// exponent where JavaScript has one.
func appendNumber(dst []byte, value float64) []byte {
	const places, scale, limit = 7, 1e7, 1e8
	size := math.Abs(value)
	if size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(dst, value, 'e', -1, 64)
	}
	rounded := math.Floor(float64(size*scale) + 0.5)
	if size == 0 || size >= limit || rounded/scale != size {
		return strconv.AppendFloat(dst, value, 'f', -1, 64)
	}
	units, decimals := uint64(rounded), places
	for ; decimals > 0 && units%10 == 0; decimals-- {
		units /= 10
	}
	var text [exactDigits + len("-.")]byte
	start := len(text)
	for ; units > 0 || decimals >= 0; units /= 10 {
		start--
		text[start] = '0' + byte(units%10)
		if decimals--; decimals == 0 {
			start--
			text[start] = '.'
		}
	}
	if value < 0 {
		start--
		text[start] = '-'
	}
	return append(dst, text[start:]...)
}

// parseNumber reads a valid JSON number.
func parseNumber(text []byte) (float64, error) {
	var units int64
	digits, scale, fraction := 0, 1.0, false
	for _, c := range text {
		switch {
		case c == '-':
			scale = -1
		case c == '.':
			fraction = true
		case !isDigit(c) || digits == exactDigits:
			return strconv.ParseFloat(string(text), 64)
		default:
			if units, digits = units*10+int64(c-'0'), digits+1; fraction {
				scale *= 10
			}
		}
	}
	return float64(units) / scale, nil
}
