package main

import (
	"encoding/json"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/testkit"
)

// The stories mostly wait, so they run all at once.
func TestACampaign(t *testing.T) {
	t.Parallel()
	var stories sync.WaitGroup
	for name, story := range map[string]func(*testing.T){
		"follow-up": statusesAndRepliesReachTheExports,
		"links":     aReplacedLinkOnlyViews,
		"photos":    aDeletedReportLeavesNoTrace,
		"pack":      aPackLosesWhatIsEditedOrDeleted,
	} {
		stories.Go(func() { t.Run(name, story) })
	}
	stories.Wait()
}

// keptPoster gives a map with a keeper service, so that no two people need be online together.
func keptPoster(t *testing.T) (p *poster, operator computer) {
	operator = newComputer(t)
	relay := relayIn(t, operator.home)
	operator.keeper()
	return newPoster(t, relay), operator
}

func (c computer) prints(want string, args ...string) {
	c.Helper()
	if got := c.run(args...); got != want {
		c.Errorf("%s %q printed %q, not %q", args[0], args[2:], got, want)
	}
}

func wantColumn(t *testing.T, table, name, want string) {
	t.Helper()
	if got := column(t, table, name); got != want {
		t.Errorf("the column %q has %q, not %q", name, got, want)
	}
}

func statusesAndRepliesReachTheExports(t *testing.T) {
	campaign, _ := keptPoster(t)
	owner, citizen, link := campaign.organiser, newComputer(t), campaign.link
	citizen.run("put", link, citizen.points("a.json", "1", `{"what":"hole","status":"urgent"}`, "2", `{"what":"lamp"}`, "3", `{"what":"bench"}`), "--layer", "streets")
	citizen.refused(exitError, "takes the owner's link", "statuses", link, "Mine")
	owner.prints("Seen\t\nDone\t#2e7d32", "statuses", link, "Seen", "Done=#2E7D32")

	citizen.refused(exitError, "takes the moderator's link", "status", link, "Done", "1")
	owner.refused(exitError, `no status "Gone", only ["Seen" "Done"]`, "status", link, "Gone", "1")
	owner.says("would set the status of 3 features", "status", link, "Seen", "--layer", "streets")
	owner.says("changed the status of 2 features", "status", link, "Seen", "--where", "what!=hole", "--yes")
	owner.run("status", link, "Done", "3")
	owner.run("status", link, "--clear", "2")
	owner.run("statuses", link, "--rename", "Done=Fixed")
	citizen.prints("1", "query", link, "--where", "status=Fixed", "--count")
	citizen.prints("streets\t3", "remove", link, "--where", "status=Fixed")
	wantColumn(t, citizen.run("export", link, "--where", "status=Fixed", "--format", "csv"), "what", "bench")

	const trick = "=1+1\n\u009b2J\u202eok"
	owner.run("reply", link, "3", "Mended today")
	citizen.run("reply", link, "3", trick)
	citizen.refused(exitError, "at most 1000 characters", "reply", link, "3", strings.Repeat("ä", 1001))
	if got := citizen.run("replies", link, "3"); !regexp.MustCompile(`^\S+Z\t\w{8}\towner\tMended today\n\S+Z\t\w{8}\tcontributor\t=1\+1  2J ok$`).MatchString(got) {
		t.Errorf("the replies are %q", got)
	}
	var thread struct{ Replies []struct{ Text string } }
	if got := owner.run("replies", link, "3", "--json"); json.Unmarshal([]byte(got), &thread) != nil || thread.Replies[1].Text != trick || strings.ContainsFunc(got, steers) {
		t.Errorf("as JSON they are %q", got)
	}

	zip, book := filepath.Join(owner.home, "map.zip"), filepath.Join(owner.home, "map.xlsx")
	owner.says("exported 3 features, with 2 replies", "export", link, "-o", zip)
	owner.run("export", link, "-o", book)
	citizen.run("put", link, citizen.points("b.json", "1", "{}"), "--layer", "untouched")
	service := "OAPIF:" + regexp.MustCompile(`http://\S+`).FindString(owner.stay(link, "--http", "127.0.0.1:0"))
	wantColumn(t, gdalCopy(t, service, "untouched"), "status", "")
	for _, source := range [][]string{{"/vsizip/" + zip + "/streets.csv"}, {"/vsizip/" + zip + "/streets.geojson"}, {"--config", "OGR_XLSX_HEADERS", "FORCE", book, "streets"}, {service, "streets"}} {
		table := gdalCopy(t, source...)
		wantColumn(t, table, "status", "  Fixed")
		wantColumn(t, table, "status (own)", "urgent  ")
	}
	table := gdalCopy(t, "/vsizip/"+zip+"/replies.csv")
	wantColumn(t, table, "feature_id", "3 3")
	wantColumn(t, table, "text", "Mended today '"+trick)
	wantColumn(t, gdalCopy(t, "--config", "OGR_XLSX_HEADERS", "FORCE", book, "replies"), "text", "Mended today "+trick)

	p := visit(t, testkit.Must(peer.ParseLink(link)))
	if settings := testkit.Must(readSettings(t.Context(), p)); settings.Title != posterTitle {
		t.Errorf("the settings have become %+v", settings)
	}
}

func TestStatusesKeepTheirIDsWhenTheListIsEdited(t *testing.T) {
	first := testkit.Must(statusEdit{add: []string{"Seen", "Done=#00aa00"}}.apply(nil))
	second := testkit.Must(statusEdit{drop: []string{"Seen"}, rename: []string{"Done=Fixed"}, add: []string{"Done", "Seen", "Fixed"}}.apply(first))
	if !slices.Equal(statusNames(second), []string{"Fixed", "Done", "Seen"}) || second[0].Colour != "#00aa00" ||
		second[0].ID != first[1].ID || second[1].ID == first[1].ID || second[2].ID != first[0].ID {
		t.Errorf("%v has become %v", first, second)
	}
	for want, edit := range map[string]statusEdit{
		"a colour is written as": {add: []string{"Seen=red"}}, "OLD=NEW": {rename: []string{"Seen"}}, `no status "Gone"`: {drop: []string{"Gone"}},
		"needs a name": {add: []string{" "}},
	} {
		if _, err := edit.apply(first); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v", edit, err)
		}
	}
}

func aReplacedLinkOnlyViews(t *testing.T) {
	campaign, _ := keptPoster(t)
	owner, citizen, moderator, old := campaign.organiser, newComputer(t), newComputer(t), campaign.link
	relay, _, _ := strings.Cut(old, "/#")
	moderators, viewers := owner.run("link", old, "--role", "moderator"), owner.run("link", old, "--role", "viewer")
	citizen.run("put", old, citizen.points("a.json", "before", "{}"))
	citizen.refused(exitError, "owner's link", "replace-link", old, "contributor")
	owner.refused(exitUsage, "Viewing cannot be taken back", "replace-link", old, "viewer")
	renewed, said, code := owner.try("replace-link", old, "contributor")
	if code != 0 || renewed == old || !strings.Contains(said, "Viewing cannot be taken back") {
		t.Fatalf("exit code %d: %s", code, said)
	}
	const replaced = "the map's owner has replaced this link"
	after := citizen.points("b.json", "after", "{}")
	citizen.refused(exitError, replaced, "put", old, after)
	newComputer(t).refused(exitError, replaced, "put", old, after)
	citizen.refused(exitError, replaced, "remove", old, "before")
	citizen.refused(exitError, replaced, "link", old, "--role", "contributor")
	citizen.prints("viewer\t"+viewers, "links", old)
	moderator.prints("viewer\t"+viewers+"\ncontributor\t"+renewed+"\nmoderator\t"+moderators, "links", moderators)
	citizen.run("put", renewed, after)
	wantColumn(t, newComputer(t).run("export", old, "--format", "csv"), "feature_id", "after before")

	snapshot, other := filepath.Join(owner.home, "map.quadring"), startRelay(t)
	owner.run("snapshot", old, snapshot)
	newComputer(t).prints(strings.Replace(viewers, relay, other, 1), "restore", snapshot, "--relay", other, "--link", old)
	closed := httptest.NewServer(nil)
	closed.Close()
	gone := closed.URL
	if got, said, _ := owner.try("link", strings.Replace(old, relay, gone, 1), "--role", "contributor"); got != strings.Replace(renewed, relay, gone, 1) || !strings.Contains(said, "out of reach") {
		t.Errorf("without a relay the owner gets %q: %s", got, said)
	}
}
