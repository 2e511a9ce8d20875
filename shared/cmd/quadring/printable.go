package main

import (
	"fmt"
	"strings"
	"unicode"
)

// steers reports whether a terminal may act on a character, or show the text around it in another order.
func steers(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// printable keeps a file's or a member's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if steers(r) {
			return ' '
		}
		return r
	}, text)
}

// printableJSON does the same for compact JSON, and loses nothing.
func printableJSON(text []byte) string {
	var out strings.Builder
	for _, r := range string(text) {
		if steers(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
