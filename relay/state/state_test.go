package state

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/testkit"
)

func TestTheCommonsIsMadeOnceAndGivesNoMoreThanContributing(t *testing.T) {
	dir := Dir(filepath.Join(t.TempDir(), "new"))
	first, err := dir.Commons(nil)
	second, _ := dir.Commons(nil)
	elsewhere, _ := Dir(t.TempDir()).Commons(nil)
	if err != nil || first != second || first == elsewhere {
		t.Fatalf("%q, then %q, elsewhere %q: %v", first, second, elsewhere, err)
	}
	if inv, err := identity.ParseLink("http://a/#" + first); err != nil || inv.Role != identity.Contributor {
		t.Errorf("the link is a %v's: %v", inv.Role, err)
	}
	if info, err := os.Stat(dir.Path(commonsFile)); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("%v, %v", info, err)
	}
}

func TestAnUnreadableCommonsIsKept(t *testing.T) {
	for content, want := range map[string]string{
		``: "JSON", `{"version":2}`: "version 2", `{"version":1,"owner":"AQID"}`: "damaged",
	} {
		dir := Dir(t.TempDir())
		if err := dir.Write(commonsFile, []byte(content)); err != nil {
			t.Fatal(err)
		}
		_, err := dir.Commons(nil)
		kept, _ := os.ReadFile(dir.Path(commonsFile))
		if err == nil || !strings.Contains(err.Error(), want) || string(kept) != content {
			t.Errorf("%q gives %v and leaves %q", content, err, kept)
		}
	}
}

func FuzzReadCommons(f *testing.F) {
	f.Add(testkit.Must(newCommons()))
	f.Fuzz(func(t *testing.T, content []byte) {
		if inv, err := readCommons(content); err == nil && inv.Role != identity.Contributor {
			t.Errorf("%q publishes a %v's link", content, inv.Role)
		}
	})
}
