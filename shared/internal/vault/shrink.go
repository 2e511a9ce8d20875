package vault

import "time"

// quietTime is how long a file is left after a wipe. Deletions come in runs, and each would undo a copy.
const quietTime = time.Second

func (m *Map) noteWipe() {
	select {
	case m.wiped <- struct{}{}:
	default:
	}
}

// shrink gives back the file's free room after each run of wipes, until the map is lost. It
// also looks once at the start, since the map may have been closed before it got to that.
func (m *Map) shrink(warn func(error)) {
	quiet := time.NewTimer(quietTime)
	defer quiet.Stop()
	for {
		select {
		case <-m.lost:
			return
		case <-m.wiped:
			quiet.Reset(quietTime)
		case <-quiet.C:
			warn(m.file.Shrink(m.lost, []byte(entriesBucket), []byte(objectsBucket)))
		}
	}
}
