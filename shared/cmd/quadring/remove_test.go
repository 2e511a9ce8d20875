package main

import (
	"archive/zip"
	"image"
	"image/jpeg"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func (c computer) refused(code int, want string, args ...string) {
	c.Helper()
	if _, stderr, got := c.try(args...); got != code || !strings.Contains(stderr, want) {
		c.Errorf("%q gave exit code %d: %s", args[2:], got, stderr)
	}
}

func (c computer) says(want string, args ...string) {
	c.Helper()
	c.refused(0, want, args...)
}

func (c computer) points(name string, idsAndProperties ...string) string {
	var lines string
	for i := 0; i < len(idsAndProperties); i += 2 {
		lines += `{"type":"Feature","id":"` + idsAndProperties[i] + `","geometry":{"type":"Point","coordinates":[1,2]},"properties":` + idsAndProperties[i+1] + "}\n"
	}
	return c.file(name, lines)
}

func TestAZipBringsBackWhatRemoveHasTaken(t *testing.T) {
	t.Parallel()
	c := newComputer(t)
	link := c.run("new", "--relay", startRelay(t))
	var picture, packed strings.Builder
	archive := zip.NewWriter(&packed)
	if err := jpeg.Encode(&picture, image.NewGray(image.Rect(0, 0, 9, 9)), nil); err != nil {
		t.Fatal(err)
	}
	for _, member := range [][2]string{{"a.jpg", picture.String()}, {"doc.kml", `<kml><Placemark><description>a.jpg</description><Point><coordinates>1,2</coordinates></Point></Placemark></kml>`}} {
		file, _ := archive.Create(member[0])
		_, _ = file.Write([]byte(member[1]))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	c.run("put", link, c.file("nest.kmz", packed.String()), "--layer", "birds")
	photo := regexp.MustCompile(`\{"thumbnail".*?\}`).FindString(c.run("query", link))
	c.run("put", link, c.points("copy.json", "copy", `{"photo":`+photo+`}`), "--layer", "copies")
	backup := filepath.Join(c.home, "map.zip")
	c.says("exported 2 features and 1 photo\n", "export", link, "-o", backup)

	c.says("removed 1 feature\n", "remove", link, "copy")
	c.says("removed 1 feature and 1 photo\n", "remove", link, "--layer", "birds", "--yes")
	c.run("put", link, c.points("stale.json", "stale", `{"photo":`+photo+`}`))
	c.says("stored 1 feature", "put", link, backup)
	c.says(`the layer "birds" has 1 feature of the file already`, "put", link, backup)

	again := filepath.Join(c.home, "again.zip")
	c.refused(exitIncomplete, "1 photo could not be read, as its missing-photos.txt lists. The first is photos/default/stale.jpg: not found", "export", link, "-o", again)
	read := func(path, name string) string {
		archive, err := zip.OpenReader(path)
		if err != nil {
			t.Fatal(err)
		}
		defer archive.Close()
		content, err := fs.ReadFile(archive, name)
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	for _, name := range []string{"birds.geojson", regexp.MustCompile(`photos/[^"]+`).FindString(read(backup, "birds.geojson"))} {
		if read(again, name) != read(backup, name) {
			t.Errorf("%s has changed", name)
		}
	}
	c.refused(exitUsage, "only export writes a zip", "convert", backup, "-o", again)
}

func TestRemoveTakesOnlyWhatIsMeantAndAllowed(t *testing.T) {
	t.Parallel()
	owner, citizen := newComputer(t), newComputer(t)
	link := owner.run("new", "--relay", startRelay(t))
	trees := owner.points("trees.json", "1", `{"kind":"oak"}`, "2", `{"kind":"test"}`)
	owner.run("put", link, trees, "--layer", "trees")
	owner.run("put", link, trees, "--layer", "old")
	citizen.refused(exitIncomplete, "nothing was removed", "remove", link, "1")
	owner.stay(link)
	citizen.run("put", link, citizen.points("mine.json", "1", `{"kind":"elm"}`, "2", `{"kind":"test"}`, "3", `{"kind":"test"}`), "--layer", "trees")

	owner.refused(exitUsage, "give ids, or a selection", "remove", link, "--yes", "--layer", "")
	owner.refused(exitUsage, "not both", "remove", link, "1", "--where", "kind=oak")
	owner.refused(exitError, `no feature has the id "9"`, "remove", link, "3", "9")
	owner.refused(exitError, "choose with --layer", "remove", link, "1")
	citizen.refused(exitError, "another author's feature, which takes a moderator's link", "remove", link, "--where", "kind=test", "--yes")
	citizen.says("removed 1 feature", "remove", link, "1")
	if stdout, stderr, _ := owner.try("remove", link, "--where", "kind=test", "--layer", "trees"); stdout != "trees\t2\ntrees\t2\ntrees\t3" || !strings.Contains(stderr, "would remove 3 features") {
		t.Errorf("got %q and %s", stdout, stderr)
	}
	owner.says("removed 3 features", "remove", link, "--where", "kind=test", "--layer", "trees", "--yes")
	if left := citizen.run("export", link, "--format", "csv"); column(t, left, "layer")+" "+column(t, left, "kind") != "old old trees oak test oak" {
		t.Errorf("there remain %s", left)
	}
}
