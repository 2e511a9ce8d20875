package vault

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/keeper"
	"github.com/quadring/quadring/shared/testkit"
)

func openStore(t testing.TB, cfg Config) *Store {
	s := testkit.Must(Open(cfg))
	t.Cleanup(s.Close)
	return s
}

func (w *world) wake(t testing.TB, s *Store) *Awake {
	a := testkit.Must(s.Wake(w.invitation))
	t.Cleanup(a.Close)
	return a
}

func (w *world) create(t testing.TB, s *Store) *Awake {
	must(s.Create(w.invitation.MapID(), []byte("appointed")))
	return w.wake(t, s)
}

// eachKind gives a test the settings of one service, in a folder and then with NATS.
func eachKind(t *testing.T, natsPort int, test func(*testing.T, Config)) {
	t.Parallel()
	t.Run("folder", func(t *testing.T) {
		t.Parallel()
		test(t, Config{Dir: t.TempDir()})
	})
	t.Run("NATS", func(t *testing.T) {
		t.Parallel()
		_, url := testkit.StartJetStream(t, natsPort, t.TempDir())
		test(t, Config{Dir: t.TempDir(), NATS: url})
	})
}

func eachFile(dir string, visit func(path string, content []byte)) {
	must(filepath.WalkDir(dir, func(path string, file fs.DirEntry, err error) error {
		if err == nil && !file.IsDir() {
			visit(path, testkit.Must(os.ReadFile(path)))
		}
		return err
	}))
}

func awaitLoss(t *testing.T, a *Awake, why error) {
	t.Helper()
	testkit.Until(t, "the map to be lost", func() bool { return a.Err() != nil })
	if <-a.Lost(); !errors.Is(a.Err(), why) {
		t.Fatal(a.Err())
	}
}

func TestAnOperatorListsAndDropsTheMapsOfARunningService(t *testing.T) {
	eachKind(t, 14301, func(t *testing.T, cfg Config) {
		w, started := newWorld(1), time.Now().Truncate(time.Second)
		id, service, operator := w.invitation.MapID(), openStore(t, cfg), openStore(t, cfg)
		if _, err := service.Wake(w.invitation); !errors.Is(err, ErrUnknown) {
			t.Fatal(err)
		} else if service.Seed() != operator.Seed() || service.Seed() == (identity.Seed{}) {
			t.Fatal("the seed does not last")
		}
		a, items := w.create(t, service), w.history(10)
		must(errors.Join(save(a.Map, false, items...), a.Announce([]byte("here")), service.Create(id, []byte("again"))))
		if _, err := service.Wake(w.invitation); !errors.Is(err, ErrAwake) {
			t.Fatal(err)
		} else if note, awake, err := service.Whereabouts(id); string(note) != "here" || !awake {
			t.Fatal(note, awake, err)
		}
		a.Close()
		if _, awake, err := service.Whereabouts(id); awake || err != nil {
			t.Fatal(awake, err)
		}
		maps := testkit.Must(operator.List())
		if len(maps) != 1 || maps[0].ID != id || maps[0].Bytes != w.model(items).bytes || string(maps[0].Appointment) != "again" || maps[0].LastVisit.Before(started) {
			t.Fatalf("%+v", maps)
		}

		a = w.wake(t, service)
		must(w.model(items).compare(t, a.Map))
		must(operator.Drop(id))
		awaitLoss(t, a, ErrDropped)
		a.Close()
		if maps := testkit.Must(service.List()); len(maps) > 0 || !errors.Is(operator.Drop(id), ErrUnknown) {
			t.Fatalf("%+v", maps)
		}
		if files := testkit.Must(os.ReadDir(service.dir)); len(files) > 0 {
			t.Error("left behind:", files)
		}
		must(w.model(nil).compare(t, w.create(t, service).Map))
	})
}

func TestMapsShareTheQuotaInAll(t *testing.T) {
	eachKind(t, 14302, func(t *testing.T, cfg Config) {
		cfg.MapQuota, cfg.TotalQuota = 35_000, 50_000
		s, one, two := openStore(t, cfg), newWorld(1), newWorld(2)
		first, second := one.create(t, s), two.create(t, s)
		must(errors.Join(save(first.Map, false, one.reports(3, 10_000)...), save(second.Map, false, two.report(10_000))))
		if err := save(second.Map, false, two.report(10_000)); !errors.Is(err, keeper.ErrTooBig) {
			t.Fatal(err)
		}
		used, _ := first.Usage()
		if _, quota := second.Usage(); quota != cfg.TotalQuota-used {
			t.Errorf("there is room for %d beside %d", quota, used)
		}
		must(save(second.Map, true, two.report(10_000)))
		first.Close()
		second.Close()

		s = openStore(t, cfg)
		if err := s.Create(newWorld(3).invitation.MapID(), nil); !errors.Is(err, ErrNoRoom) {
			t.Fatal(err)
		}
		must(s.Drop(one.invitation.MapID()))
		must(save(two.wake(t, s).Map, false, two.report(10_000)))
		if err := s.Create(one.invitation.MapID(), bytes.Repeat([]byte{1}, maxAppointmentBytes+1)); err == nil {
			t.Error("an appointment has no limit")
		}
	})
}
