// Package network owns the tag by which the members of a map tell who shares their network.
package network

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"os"

	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/signal"
)

// An access provider or a campus is seldom given less than these prefixes.
const prefixBits4, prefixBits6 = 16, 32

// Table knows which autonomous system an address is in. The zero Table knows none.
type Table struct{ systems *maxminddb.Reader }

// Open reads an mmdb file of AS numbers, or with "" gives the zero Table.
func Open(path string) (Table, error) {
	if path == "" {
		return Table{}, nil
	}
	// A mapped file would fault when an update overwrites it.
	data, err := os.ReadFile(path)
	if err != nil {
		return Table{}, fmt.Errorf("the table of AS numbers: %w", err)
	}
	systems, err := maxminddb.OpenBytes(data)
	if err != nil {
		return Table{}, fmt.Errorf("%s is no mmdb file: %w", path, err)
	}
	return Table{systems}, nil
}

// Tag gives an address's AS number or, failing that, a hash of its prefix that
// means nothing in any other map.
func (t Table) Tag(address netip.Addr, mapID identity.Digest) uint64 {
	var system uint32
	if t.systems != nil && t.systems.Lookup(address).DecodePath(&system, "autonomous_system_number") == nil && system != 0 {
		return uint64(system)
	}
	bits := prefixBits6
	if address.Is4() {
		bits = prefixBits4
	}
	digest := identity.Hash("network", mapID[:], netip.PrefixFrom(address, bits).Masked().Addr().AsSlice())
	return signal.HashedNetwork | uint64(binary.BigEndian.Uint32(digest[:]))
}
