// Command page writes the reproduction page and its plots into a docs folder,
// from what `quadring sim EXPERIMENT --json` printed: page DOCS FINDINGS
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/quadring/quadring/shared/sim"
)

const introduction = "# The papers, reproduced\n\n" +
	"`make reproduce` writes this page. Each experiment runs the real core in the [simulator](simulator.md), with the\n" +
	"[methods](methods.md) switched by the map's settings. Times are simulated, so no figure depends on the machine.\n\n"

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: page DOCS FINDINGS")
	}
	if err := write(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func write(docs, findings string) error {
	var summary, sections strings.Builder
	summary.WriteString(introduction + "| Experiment | Target | Measured | Met |\n| --- | --- | --- | --- |\n")
	for _, e := range sim.Experiments {
		var found sim.Finding
		text, err := os.ReadFile(filepath.Join(findings, e.Name+".json"))
		if err == nil {
			err = json.Unmarshal(text, &found)
		}
		if err == nil {
			err = os.WriteFile(filepath.Join(docs, "images", e.Name+".svg"), []byte(found.Plot.SVG()), 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", e.Name, err)
		}
		for _, target := range found.Targets {
			met := map[bool]string{true: "yes", false: "**no**"}[target.Met]
			fmt.Fprintf(&summary, "| [%s](#%s) | %s | %s | %s |\n", e.Name, e.Name, target.Aim, target.Measured, met)
		}
		sections.WriteString(section(e, found))
	}
	return os.WriteFile(filepath.Join(docs, "reproduction.md"), []byte(summary.String()+sections.String()), 0o644)
}

func section(e sim.Experiment, found sim.Finding) string {
	parts := []string{
		"\n## " + e.Name + "\n", "**The claim.** " + e.Claim + "\n",
		fmt.Sprintf("**The method** (`quadring sim %s --seed %d`). %s\n", e.Name, found.Seed, e.Method),
		fmt.Sprintf("![%s](images/%s.svg)\n", found.Plot.Title, e.Name),
	}
	for _, table := range found.Tables {
		parts = append(parts, table.Markdown())
	}
	for _, remark := range found.Remarks {
		parts = append(parts, remark+"\n")
	}
	return strings.Join(parts, "\n")
}
