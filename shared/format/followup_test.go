package format_test

import (
	"strings"
	"testing"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/geo"
)

// followed has a question and a layer whose names clash with those of the status and the replies.
var followed = export.Map{
	ID: "first", Statuses: export.Statuses{"Fixed"},
	Forms: export.ParseForms([]byte(`[{"id":"a1","name":"Replies","fields":[{"name":"status","label":"How bad?"}]}]`)),
	Threads: []export.Thread{
		{Layer: "a1", ID: "x", Author: "aa", Replies: []export.Reply{{Time: "2026-01-02T03:04:05Z", Author: "bb", Role: "owner", Text: "=1+1"}}},
		{Layer: "a1", ID: "y", Author: "aa", Incomplete: true},
	},
}

var followedReports = export.Layer{Name: "a1", Features: []geo.Feature{report("x", `{"status (own)":"bad","status":"Fixed"}`), report("y", `{"status (own)":"mild"}`)}}

func TestTheStatusIsAColumnOfItsOwnInEveryFormat(t *testing.T) {
	for _, format := range export.Formats {
		file, _ := writeMap(format.Name, followed, followedReports)
		var got []string
		for _, feature := range readExport(file)[0].Features {
			own, _ := feature.Property("How bad?")
			status, _ := feature.Property("status")
			got = append(got, string(own)+string(status))
		}
		if strings.Join(got, " ") != `"bad""Fixed" "mild"` {
			t.Errorf("%s gives %q", format.Name, got)
		}
	}
	if file, _ := writeMap("csv", followed, export.Layer{Features: []geo.Feature{report("z", "{}")}}); !strings.Contains(string(file), "feature_id,status\r\n") {
		t.Errorf("before any status is set, a table is %q", file)
	}
}

func TestRepliesAreExportedAndAnImportSaysWhatDoesNotComeBack(t *testing.T) {
	for _, name := range []string{"zip", "xlsx"} {
		file, report := writeMap(name, followed, followedReports)
		const want = "\ufefflayer,feature_id,feature_author,time,author,role,text\r\nReplies,x,aa,2026-01-02T03:04:05Z,bb,owner,'=1+1\r\n" +
			"Replies,y,aa,,,,missing: some replies could not be read\r\n"
		if got := unzipped(file)["replies-2.csv"]; name == "zip" && got != want || report.Replies != 1 || report.IncompleteThreads != 1 {
			t.Errorf("%s: %+v, with %q", name, report, got)
		}
		sets := readExport(file)
		if w := sets[0].Warnings; len(sets) != 1 || len(w) != 2 || !strings.Contains(w[0], "are not imported") || !strings.Contains(w[1], "status (exported)") {
			t.Errorf("%s has %d data sets, and warns %q", name, len(sets), w)
		}
		_, stored := broughtInto(followed, sets[0])
		for _, feature := range stored {
			if want := map[string]string{"x": `{"status":"bad","status (exported)":"Fixed"}`, "y": `{"status":"mild"}`}[feature.ID.Text]; string(feature.Properties) != want || len(stored) != 2 {
				t.Errorf("%s stores %s among %d", name, feature.Properties, len(stored))
			}
		}
	}
}
