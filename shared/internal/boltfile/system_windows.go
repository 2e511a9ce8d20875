package boltfile

import "os"

// Files do not shrink here: closing one to replace it would let another process write in between.
const canReplaceOpenFile = false

// release frees a file that bbolt gave up on.
func release(file *os.File) { _ = file.Close() }
