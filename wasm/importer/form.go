//go:build js

package main

import (
	"errors"

	"github.com/quadring/quadring/wasm/bridge"
	"github.com/quadring/quadring/wasm/internal/xlsform"
)

// readForm is for www/src/forms/worker.ts.
func readForm(call bridge.Call, limits xlsform.Limits) (any, error) {
	files := call.Buffers()
	if len(files) != 1 {
		return nil, errors.New("a form is one file")
	}
	return xlsform.Read(files[0], limits)
}
