package history

import "testing"

func of(operations string) *History {
	var h History
	for _, operation := range operations {
		if operation == 'R' {
			h.Read()
		} else {
			h.Update()
		}
	}
	return &h
}

func TestFigure44GivesAProfitOfTwo(t *testing.T) {
	if p := of("RRRRU").Profit(Costs{Read: 3, CodedRead: 2, Update: 1, CodedUpdate: 3}); p != 2 {
		t.Fatal(p)
	}
}

func TestNineHoldersAtTwoEighthsNeedThree(t *testing.T) {
	for _, c := range []struct {
		holders int
		r       float64
		z       int
	}{{9, 2.0 / 8, 3}, {9, 0, 9}, {9, 1.0 / 8, 5}, {9, 1, 1}, {16, 3.0 / 15, 4}, {16, 0.99, 2}, {1, 0, 1}} {
		if z := Contacts(c.holders, c.r); z != c.z {
			t.Errorf("%+v: z = %d", c, z)
		}
	}
}

func TestPiecesAndRedundancyUndoEachOther(t *testing.T) {
	for holders := 1; holders <= 129; holders++ {
		for pieces := 1; pieces <= holders; pieces++ {
			if got := Pieces(holders, RedundancyOf(holders, pieces)); got != pieces {
				t.Fatalf("%d of %d pieces came back as %d", pieces, holders, got)
			}
		}
	}
}

func TestTheFiftyFirstOperationDropsTheFirst(t *testing.T) {
	h := of("U")
	for range Length - 1 {
		h.Read()
	}
	if h.Reads() != 49 || h.Updates() != 1 || h.Redundancy() != 0.98 {
		t.Fatal(h.Reads(), h.Updates(), h.Redundancy())
	}
	if h.Read(); h.Reads() != 50 || h.Updates() != 0 || h.Redundancy() != 1 {
		t.Fatal(h.Reads(), h.Updates(), h.Redundancy())
	}
	if r := of("").Redundancy(); r != 0 {
		t.Fatal(r)
	}
}

func TestFormula6JumpsToFullRedundancy(t *testing.T) {
	window := Costs{Read: 3, CodedRead: 1, Update: 1, CodedUpdate: 9}
	for operations, want := range map[string]float64{"RRRU": 0.75, "RRRRRRRRU": 1, "RUU": 1} {
		if r := of(operations).EagerRedundancy(window); r != want {
			t.Errorf("%s: r = %v", operations, r)
		}
	}
}

func TestTheProfitTurnsNegativePastTheBreakEven(t *testing.T) {
	for _, c := range []Costs{{3, 1, 1, 9}, {3, 2, 1, 3}, {4, 1, 16, 16}, {1, 4, 4, 16}} {
		for updates := range Length + 1 {
			var h History
			for i := range Length {
				if i < updates {
					h.Update()
				} else {
					h.Read()
				}
			}
			tolerable := c.BreakEven() > 0 && float64(updates) <= c.BreakEven()*Length
			if (h.Profit(c) >= 0) != tolerable {
				t.Errorf("%+v with %d updates: profit %v, break-even %v", c, updates, h.Profit(c), c.BreakEven())
			}
		}
	}
}
