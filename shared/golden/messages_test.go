package golden

import (
	"math"
	"reflect"

	"github.com/quadring/quadring/shared/signal"
	"github.com/quadring/quadring/shared/wire"
)

func typeName(message any) string { return reflect.TypeOf(message).Elem().Name() }

// blanks finds every type of message: some run of zeros after its type is one.
func blanks[M any](head []byte, decode func([]byte) (M, error)) (messages []M) {
	for kind := range math.MaxUint8 {
		for zeros := range 200 {
			if message, err := decode(append(append(head, byte(kind)), make([]byte, zeros)...)); err == nil {
				messages = append(messages, message)
				break
			}
		}
	}
	return messages
}

// frames gives each message twice, so that each flag is seen on and off.
func frames() (specimens []specimen) {
	for _, message := range blanks(nil, wire.DecodeMessage) {
		for _, on := range []bool{false, true} {
			var frame wire.Frame
			(&filler{on: on}).fill(reflect.ValueOf(&frame).Elem())
			(&filler{on: on}).fill(reflect.ValueOf(message).Elem())
			frame.Body = wire.EncodeMessage(message)
			specimens = append(specimens, specimen{Name: typeName(message), Bytes: frame.Encode()})
		}
	}
	return specimens
}

func signals() (specimens []specimen) {
	for _, message := range blanks([]byte{signal.Version}, signal.Decode) {
		new(filler).fill(reflect.ValueOf(message).Elem())
		specimens = append(specimens, specimen{Name: typeName(message), Bytes: signal.Encode(message)})
	}
	return specimens
}

// filler gives neighbouring fields different values, small enough for every limit.
type filler struct {
	count int
	on    bool
}

func (f *filler) fill(v reflect.Value) {
	f.count++
	switch v.Kind() {
	case reflect.Bool:
		f.on = !f.on
		v.SetBool(f.on)
	case reflect.Uint8:
		v.SetUint(uint64(1 + f.count%3))
	case reflect.Uint16, reflect.Uint32:
		v.SetUint(uint64(f.count))
	case reflect.Uint64:
		v.SetUint(uint64(f.count) << 24)
	case reflect.Int:
		v.SetInt(int64(1 + f.count%3))
	case reflect.Float64:
		v.SetFloat(float64(f.count) / 16)
	case reflect.String:
		v.SetString("ABCD"[f.count%4:])
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() {
				f.fill(field)
			}
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			f.fill(v.Index(i))
		}
	}
}
