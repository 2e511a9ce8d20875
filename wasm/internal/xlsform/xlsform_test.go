package xlsform

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/quadring/quadring/shared/testkit"
)

const lists = `list_name|name|label
tree|oak|Oak
tree|ash|Ash
tree|elm|Elm
yn|1.0|Yes
yn|0|No`

func expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func TestEachTypeOfQuestion(t *testing.T) {
	form := read(`My survey

 Type |Name|Label|hint|bind::required|parameters
text|who|<b>Who</b>?|Your  name|yes
integer|count|How many?||TRUE
decimal|girth|Girth||no
range|health|Health|||start=5, end=0
date|seen|Seen
image|photo|Photo
select one tree|kind|Kind
select_multiple tree or_other|near|Nearby
select_one yn|alive|Alive?
acknowledge|agree|I agree||true()`, lists)
	for i, want := range []string{
		"{name:who,label:<b>Who</b>?,type:text,required:true,hint:Your name}",
		"{name:count,label:How many?,type:number,required:true,whole:true}",
		"{name:girth,label:Girth,type:number}",
		"{name:health,label:Health,type:number,min:0,max:5,whole:true}",
		"{name:seen,label:Seen,type:date}",
		"{name:photo,label:Photo,type:photo}",
		"{name:kind,label:Kind,type:choice,choices:[Oak,Ash,Elm]}",
		"{name:near,label:Nearby,type:multiple,choices:[Oak,Ash,Elm,Other]}",
		"{name:near_other,label:Other: Nearby,type:text,showIf:[{question:near,op:is,values:[Other]}]}",
		"{name:alive,label:Alive?,type:boolean}",
		"{name:agree,label:I agree,type:multiple,required:true,choices:[OK]}",
	} {
		expect(t, "field", brief(form.Fields[i]), want)
	}
	expect(t, "losses", lossesOf(form), "")
}

const sources = `type|name|label|relevant|required
select_one tree|kind|Kind
select_multiple tree|near|Nearby
select_one yn|alive|Alive?
integer|n|Count
text|who|Who
select_one_from_file towns.csv|town|Town
`

func TestConditions(t *testing.T) {
	const lost = " (not all)"
	for relevant, want := range map[string]string{
		"${kind} = 'oak'":         "kind is [Oak]",
		"“oak”=${kind}":           "kind is [Oak]",
		"${kind}!=’oak’":          "kind isNot [Oak]",
		"selected(${near},'ash')": "near is [Ash]",
		"${near} = 'ash'":         "near is [Ash]",
		"${alive} = 1":            "alive is [true]",
		"${alive} = '0'":          "alive is [false]",
		"${who} = 'Ann or Bo'":    "who is [Ann or Bo]",
		"18 <= ${n}":              "n >= [18]",
		"${n}>-.5 and ${n}<3":     "n > [-0.5], n < [3]",
		"${who} != ''":            "who answered []",
		"not(${who})":             "who unanswered []",
		"true()":                  "",

		"count-selected(${near}) > 0":                         "near answered []",
		"${kind}='oak' or (${kind}='elm' or ${kind}='oak')":   "kind is [Oak Elm]",
		"${kind}!='oak' and ${kind}!='elm'":                   "kind isNot [Oak Elm]",
		"not(${kind}='oak' or selected(${near}, 'elm'))":      "kind isNot [Oak], near isNot [Elm]",
		"selected(${near},'oak') and selected(${near},'elm')": "near is [Oak], near is [Elm]",

		"${kind}='oak' and regex(${who}, 'a')":      "kind is [Oak]" + lost,
		"not(${kind}='oak' and regex(${who}, 'a'))": lost,
		"${kind}='oak' or ${alive}=1":               lost,
		"${kind}='oak' or ${kind}='elm' and ${n}>1": lost,
		"count-selected(${near}) > 1":               lost,
		"not(${n} > 3)":                             lost,
		"${n} + 1 > 3":                              lost,
		"${n} -1 > 3":                               lost,
		"${n} = 'NaN'":                              lost,
		"${kind} = 'fir'":                           lost,
		"${kind} > 'oak'":                           lost,
		"${kind} = ${near}":                         lost,
		"${town} = 'x'":                             lost,
		"${last} = 'x'":                             lost,
		"${kind} = 'oak":                            lost,
		"(${kind} = 'oak'":                          lost,
		strings.Repeat("(", 3000):                   lost,
	} {
		form := read(sources+"text|last|Last|"+relevant+"|yes", lists)
		last := form.Fields[len(form.Fields)-1]
		got, named := conditionsOf(last), strings.Contains(lossesOf(form), "8 condition")
		if named {
			got += lost
		}
		expect(t, relevant, got, want)
		if last.Required == named {
			t.Errorf("%s: a question is required exactly if its condition is kept", relevant)
		}
	}
}

func TestGroupsPassTheirConditionsOn(t *testing.T) {
	form := read(sources+`begin group|outer||${kind} != 'oak'
begin_group|inner||${alive} = 1
text|a|A|${kind} != 'ash'
end_group
text|b|B
begin_repeat|odd||today() > 1
text|c|C||yes
end repeat
end group
text|d|D`, lists)
	for i, want := range []string{"kind isNot [Oak Ash], alive is [true]", "kind isNot [Oak]", "kind isNot [Oak]", ""} {
		expect(t, form.Fields[6+i].Name, conditionsOf(form.Fields[6+i]), want)
	}
	expect(t, "losses", lossesOf(form), "7 choicesOutside, 13 repeat, 14 condition")
}

func TestRanges(t *testing.T) {
	for row, want := range map[string]string{
		"integer|. >= 0 and . <= 120":     "0 120 ",
		"integer|.>0 and 10>${n}":         "1 9 ",
		"integer|. >= 0.5":                "1 null ",
		"decimal|(. >= -1.5) and . <= 2":  "-1.5 2 ",
		"decimal|. > 0":                   "0 null 2 constraint",
		"integer|. < 5 and . != 3":        "null 4 2 constraint",
		"integer|. < 5 or . = 99":         "null null 2 constraint",
		"integer|. < ${other}":            "null null 2 constraint",
		"integer|. > 5 and . < 6":         "null null 2 constraint",
		"text|. > 5":                      "null null 2 constraint",
		"range||":                         "1 10 ",
		"range|. > 3|start=0;end=7":       "4 7 ",
		"range||start=0 end=1 step=0.25":  "0 1 2 constraint",
		"range||start=0,5 end=2 step=0,5": "null null 2 constraint",
	} {
		form := read("name|type|constraint|parameters\nn|"+row, "")
		expect(t, row, brief(form.Fields[0].Min)+" "+brief(form.Fields[0].Max)+" "+lossesOf(form), want)
	}
}

func TestLanguages(t *testing.T) {
	forms := testkit.Must(Read(book(
		"Survey ", "type|name|label::English (en)|label:Swahili (sw)|hint::English (en)\nselect_one yn|a|Open?|Wazi?\ntext|b|Name||In full",
		"CHOICES", "list name|name|label::english(en)|label：：Swahili（sw）\nyn|y|Yes|Ndiyo\nyn|n|No|Hapana",
		"settings", "form_id|default_language\nx|Swahili(sw)",
	), pageLimits))
	expect(t, "languages", brief(forms), "["+
		"{language:Swahili (sw),fields:[{name:a,label:Wazi?,type:choice,choices:[Ndiyo,Hapana]},{name:b,label:Name,type:text,hint:In full}],"+
		"losses:[{row:3,title:Name,reason:untranslated}]},"+
		"{language:English (en),fields:[{name:a,label:Open?,type:boolean},{name:b,label:Name,type:text,hint:In full}],losses:[]}]")
}

func TestEveryLossIsNamed(t *testing.T) {
	rows := [][2]string{
		{"device", "start|start"},
		{"place", "geopoint|at|Where"},
		{"note", "note||Hello"},
		{"recording", "audio|sound|Sound"},
		{"calculated", "calculate|sum"},
		{"calculated", "text|fixed|Fixed|||||yes"},
		{"disabled", "text|old|Old||||||yes"},
		{"unknownType", "txet|typo|Typo"},
		{"unknownType", "|untyped|Untyped"},
		{"heading", "begin_group|g|Part one"},
		{"required", "text|a|A|${b} = 1"},
		{"default", "text|b|B||none"},
		{"filter", "select_one tree|c|C|||x=1"},
		{"media", "text|d|D||||d.png"},
		{"choicesOutside", "select_one_from_file x.csv|e|E"},
		{"noChoices", "select_one absent|f|F"},
		{"tooManyChoices", "select_one long|h|H"},
		{"rank", "rank tree|i|I"},
		{"timeOfDay", "dateTime|j|J"},
		{"asText", "barcode|k|K"},
		{"shortened", "text|l|" + strings.Repeat("🌳", 151)},
		{"reference", "text|m|Is ${a} right?"},
		{"renamed", "text|time|When"},
		{"renamed", "text|a|Again"},
		{"numbered", "text|o|A"},
		{"numbered", "select_one twins|p|P"},
	}
	survey, want := "type|name|label|required|default|choice_filter|media::image|read_only|disabled", ""
	for i, row := range rows {
		survey, want = survey+"\n"+row[1], want+fmt.Sprintf("%d %s, ", i+2, row[0])
	}
	form := read(survey+"\nend_group", lists+"\n|stray|Stray\ntwins|a|Same\ntwins|b|Same"+strings.Repeat("\nlong|x|X", 101))
	expect(t, "losses", lossesOf(form), want+"7 noListName")
	checkUsable(t, form, pageLimits)

	long := read("type|name"+strings.Repeat("\ntext|q", 101), "")
	expect(t, "the last row", brief(long.Losses[len(long.Losses)-1]), "{row:102,title:q,reason:tooManyQuestions}")

	sentences := string(testkit.Must(os.ReadFile("../../../www/src/forms/losses.strings.ts")))
	for _, loss := range slices.Concat(form.Losses, long.Losses) {
		if !strings.Contains(sentences, " "+loss.Reason+":") {
			t.Errorf("the page has no words for %q", loss.Reason)
		}
	}
}

func TestBrokenFilesNameTheCause(t *testing.T) {
	good := book("survey", "type|name\ntext|a")
	var manyLanguages strings.Builder
	for i := range 33 {
		fmt.Fprint(&manyLanguages, "|label::", i)
	}
	for want, data := range map[string][]byte{
		"the file is empty":                nil,
		"old Excel file":                   []byte("\xd0\xcf\x11\xe0\xa1\xb1"),
		"an XForm":                         []byte(`<?xml version="1.0"?><h:html>`),
		"not an Excel workbook":            []byte("type,name\ntext,a"),
		"damaged or cut short":             good[:len(good)/2],
		`no sheet called "survey"`:         book("one", "a", "two", "b"),
		`headings with "type" and "name"`:  book("Sheet1", "lat|lon\n1|2"),
		`"choices" needs a row`:            book("survey", "type|name\ntext|a", "choices", "name|label\na|A"),
		"no row that can become":           book("survey", "type|name\nnote|a"),
		"group that begins in row 2":       book("survey", "type|name\nbegin_group|g\ntext|a"),
		"has no end_repeat":                book("survey", "type|name\nbegin_repeat|g\ntext|a\nend_group"),
		`row 3 of the sheet "survey" ends`: book("survey", "type|name\ntext|a\nend_group"),
		"over 2000 rows":                   book("survey", "type|name"+strings.Repeat("\nnote|a", 2000)),
		"over 32 languages":                book("survey", "type|name"+manyLanguages.String()+"\ntext|a"+strings.Repeat("|A", 33)),
	} {
		if _, err := Read(data, pageLimits); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestRealForms(t *testing.T) {
	for name, want := range map[string]struct {
		languages, fields int
		question, when    string
	}{
		"solidwaste":       {1, 16, "num_chambers", "amenity is [Toilets]"},
		"waste_collection": {2, 36, "cleanliness", "roads is [Dissatisfied Very Dissatisfied]"},
	} {
		data, err := os.ReadFile("../../../../shared/data/field/xlsforms/" + name + ".xlsx")
		if err != nil {
			t.Skip("there is no ../shared/data/field/xlsforms")
		}
		forms := testkit.Must(Read(data, pageLimits))
		fields := forms[0].Fields
		if len(forms) != want.languages || len(fields) != want.fields || strings.Contains(lossesOf(forms[0]), "condition") {
			t.Errorf("%s: %d languages, %d questions, losing %s", name, len(forms), len(fields), lossesOf(forms[0]))
		}
		expect(t, name, conditionsOf(fields[slices.IndexFunc(fields, func(f Field) bool { return f.Name == want.question })]), want.when)
		for _, form := range forms {
			checkUsable(t, form, pageLimits)
		}
	}
}

// checkUsable demands what the page does, which would otherwise drop something unannounced.
func checkUsable(t *testing.T, form Form, limits Limits) {
	t.Helper()
	fits := func(text string, limit int) bool { return text != "" && len(utf16.Encode([]rune(text))) <= limit }
	earlier, labels := map[string]Field{}, map[string]bool{}
	for _, f := range form.Fields {
		_, twice := earlier[f.Name]
		ok := !twice && !labels[f.Label] && fits(f.Name, limits.Name) && fits(f.Label, limits.Label) && !slices.Contains(limits.Reserved, f.Name) &&
			(f.Hint == "" || fits(f.Hint, limits.Hint)) && (f.Min == nil || f.Max == nil || *f.Min <= *f.Max) &&
			(f.Type == "choice" || f.Type == "multiple") == (len(f.Choices) > 0) &&
			len(f.Choices) <= limits.Choices && len(f.ShowIf) <= limits.Conditions && len(earlier) < limits.Fields
		for i, choice := range f.Choices {
			ok = ok && fits(choice, limits.Choice) && slices.Index(f.Choices, choice) == i
		}
		for _, one := range f.ShowIf {
			from, found := earlier[one.Question]
			ok = ok && found && strings.HasSuffix(one.Op, "answered") == (len(one.Values) == 0)
			for _, value := range one.Values {
				ok = ok && (from.Choices == nil || slices.Contains(from.Choices, value.(string)))
			}
		}
		if !ok {
			t.Fatalf("the page cannot use %s", brief(f))
		}
		earlier[f.Name], labels[f.Label] = f, true
	}
}

func FuzzSheets(f *testing.F) {
	f.Add(sources+"begin_group|g||not(${kind}='oak' or ${n}>=2)\ntext|a|A|selected(${near}, 'ash') and ${who}!=''\nend_group", lists)
	f.Add("type|name|label::a|label::b|constraint|parameters\nrange|time|A||.>1 and .<9|start=2\nselect_one yn or_other||A|B", lists)
	f.Fuzz(func(t *testing.T, survey, choices string) {
		tight := Limits{Fields: 9, Choices: 3, Conditions: 2, Name: 8, Label: 8, Choice: 6, Hint: 6, Reserved: []string{"time"}}
		forms, _ := Read(book("survey", survey, "choices", choices), tight)
		for _, form := range forms {
			checkUsable(t, form, tight)
		}
	})
}

func FuzzExpression(f *testing.F) {
	f.Add("not(${kind}='oak' or selected(${near}, 'elm')) and (${n} >= -2.5 and string-length(${who}) > 0)")
	f.Add(". > 0 and 10 >= ${last}")
	base := testkit.Must(openWorkbook(book("survey", sources+"integer|last|Last", "choices", lists)))
	f.Fuzz(func(t *testing.T, text string) {
		w := base
		w.survey = slices.Clone(base.survey)
		last := &w.survey[len(w.survey)-1]
		last.cells = slices.Concat(last.cells, []cell{{&column{name: "relevant"}, text}, {&column{name: "constraint"}, text}})
		checkUsable(t, testkit.Must(w.forms(pageLimits))[0], pageLimits)
	})
}
