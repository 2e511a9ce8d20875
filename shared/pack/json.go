package pack

import (
	"encoding/json"
	"unicode/utf8"
)

// isCompactJSON reports whether text is JSON in UTF-8 with no space outside its
// strings. It runs on every value of every pack, so the common kinds come first.
func isCompactJSON(text []byte) bool {
	return plainEnd(text, 0) == len(text) || isPlainObject(text) || isAnyCompactJSON(text)
}

func isAnyCompactJSON(text []byte) bool {
	quoted := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c <= ' ' && !quoted:
			return false
		}
	}
	return json.Valid(text) && utf8.Valid(text)
}

// isPlainObject reports whether text is an object of one or more plain values.
func isPlainObject(text []byte) bool {
	for i, before := 0, byte('{'); i+1 < len(text) && text[i] == before && text[i+1] == '"'; before = ',' {
		if i = plainEnd(text, i+1); i < 0 || i == len(text) || text[i] != ':' {
			return false
		}
		if i = plainEnd(text, i+1); i < 0 {
			return false
		}
		if i == len(text)-1 {
			return text[i] == '}'
		}
	}
	return false
}

// plainEnd gives the end of the plain value at start: a string without escapes,
// a number without an exponent, or null. For anything else it gives -1.
func plainEnd(text []byte, start int) int {
	switch {
	case start >= len(text):
		return -1
	case text[start] == 'n' && start+4 <= len(text) && string(text[start:start+4]) == "null":
		return start + 4
	case text[start] != '"':
		return numberEnd(text, start)
	}
	var seen byte
	for i := start + 1; i < len(text) && text[i] >= ' ' && text[i] != '\\'; i++ {
		if seen |= text[i]; text[i] == '"' {
			if seen >= utf8.RuneSelf && !utf8.Valid(text[start:i]) {
				return -1
			}
			return i + 1
		}
	}
	return -1
}

func numberEnd[T string | []byte](text T, start int) int {
	if text[start] == '-' {
		start++
	}
	end := start
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	if end == start || text[start] == '0' && end > start+1 {
		return -1
	}
	if end+1 < len(text) && text[end] == '.' && isDigit(text[end+1]) {
		for end++; end < len(text) && isDigit(text[end]); {
			end++
		}
	}
	return end
}

func isNumber(text string) bool {
	return numberEnd(text, 0) == len(text) ||
		json.Valid([]byte(text)) && (text[0] == '-' || isDigit(text[0])) && isDigit(text[len(text)-1])
}

func isDigit(c byte) bool { return c-'0' <= 9 }
