package main

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/testkit"
)

// jpegStart begins each photo and each thumbnail.
const jpegStart = "\xff\xd8\xff\xdb"

// readable gives the bytes of a file or a folder's files, and whatever in them inflates as a pack does.
func readable(t *testing.T, root string) (all []byte) {
	if err := filepath.WalkDir(root, func(path string, file fs.DirEntry, err error) error {
		if err != nil || file.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil // A running peer has put a smaller copy in its place.
		}
		all = append(all, data...)
		for at := range data {
			// A deflated pack has a 1, its size and the stream.
			if size, n := binary.Uvarint(data[at+1:]); data[at] == 1 && n > 0 && size > 0 {
				body, _ := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(data[at+1+n:])), 1<<20))
				all = append(all, body...)
			}
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return all
}

// places gives what can be read on an author's device, and in a snapshot by a newcomer.
func (p *poster) places(author computer) map[string][]byte {
	snapshot := filepath.Join(p.TempDir(), "map.quadring")
	newComputer(p.T).run("snapshot", p.link, snapshot)
	return map[string][]byte{"the author's device": readable(p.T, author.home), "a snapshot": readable(p.T, snapshot)}
}

func (p *poster) expectTraces(author computer, there bool, traces ...string) {
	p.Helper()
	for place, content := range p.places(author) {
		for _, trace := range traces {
			if bytes.Contains(content, []byte(trace)) != there {
				p.Errorf("that %s has %.40q is %t", place, trace, !there)
			}
		}
	}
}

// reportWithPhoto writes a KMZ outside any home. Its photo is noise, so that it takes room.
func reportWithPhoto(t *testing.T, text string) string {
	noise := image.NewGray(image.Rect(0, 0, 200, 200))
	_, _ = rand.NewChaCha8([32]byte{text[0]}).Read(noise.Pix)
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	if err := jpeg.Encode(testkit.Must(archive.Create("a.jpg")), noise, nil); err != nil {
		t.Fatal(err)
	}
	fmt.Fprintf(testkit.Must(archive.Create("doc.kml")),
		`<kml><Placemark><name>%s</name><description>a.jpg</description><Point><coordinates>8.5,47.3</coordinates></Point></Placemark></kml>`, text)
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return newComputer(t).file("report.kmz", packed.String())
}

func aDeletedReportLeavesNoTrace(t *testing.T) {
	const regretted, abusive, answer = "my neighbour's number is 555-0100", "the mayor is a turnip", "and so is his deputy"
	p, operator := keptPoster(t)
	citizen := newComputer(t)
	citizen.run("put", p.link, reportWithPhoto(t, regretted))
	citizen.run("put", p.link, reportWithPhoto(t, abusive))
	idOf := func(name string) string {
		return column(t, citizen.run("export", p.link, "--where", "name="+name, "--format", "csv"), "feature_id")
	}
	citizen.run("reply", p.link, idOf(abusive), answer)
	p.expectTraces(citizen, true, regretted, abusive, answer, jpegStart)
	const photoBytes = 15_000
	testkit.Until(t, "the keeper to count both photos", func() bool { return operator.keptMaps()[0].Bytes > 2*photoBytes })

	citizen.says("removed 1 feature and 1 photo\n", "remove", p.link, idOf(regretted))
	p.expectTraces(citizen, false, regretted)
	p.organiser.says("removed 1 feature and 1 photo\n", "remove", p.link, "--where", "name="+abusive, "--yes")
	citizen.prints("0", "query", p.link, "--count")
	p.expectTraces(citizen, false, regretted, abusive, answer, jpegStart)
	testkit.Until(t, "the keeper to count neither photo", func() bool { return operator.keptMaps()[0].Bytes < photoBytes })
}

func aPackLosesWhatIsEditedOrDeleted(t *testing.T) {
	const edited, deleted, moderated = "value before the edit", "row that was deleted", "row that a moderator took"
	p, _ := keptPoster(t)
	author, desk := newComputer(t), newComputer(t)
	var rows []string
	for i, note := range append([]string{edited, deleted, moderated}, strings.Fields(strings.Repeat("unchanged ", 40))...) {
		rows = append(rows, fmt.Sprint(i), fmt.Sprintf(`{"note":%q}`, note))
	}
	author.run("put", p.link, desk.points("all.json", rows...))
	p.expectTraces(author, true, edited, deleted, moderated)

	author.run("put", p.link, desk.points("one.json", "0", `{"note":"corrected"}`))
	p.expectTraces(author, false, edited)
	author.run("remove", p.link, "1")
	p.expectTraces(author, false, deleted)
	p.organiser.run("remove", p.link, "2")
	// Only its author can sign the pack again.
	author.run("query", p.link)
	p.expectTraces(author, false, edited, deleted, moderated)
	wantColumn(t, desk.run("export", p.link, "--format", "csv"), "note", "corrected"+strings.Repeat(" unchanged", 40))
}
