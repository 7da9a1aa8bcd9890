package logformat

import (
	"encoding/binary"
	"math/bits"
)

// Digest returns the hash that a log holds in the place of a long string, bytes or
// a secret. It is alike in every process, and a checker can compute it of a literal.
// The hashes of the standard library are seeded at random, or slow.
func Digest(data []byte) uint64 {
	mix := func(h, word uint64) uint64 {
		hi, lo := bits.Mul64(h^word^0xa0761d6478bd642f, 0xe7037ed1a0b428db)
		return hi ^ lo + h
	}
	h := mix(0, uint64(len(data)))
	for ; len(data) >= 8; data = data[8:] {
		h = mix(h, binary.LittleEndian.Uint64(data))
	}
	var tail [8]byte
	copy(tail[:], data)
	return mix(mix(h, binary.LittleEndian.Uint64(tail[:])), 0)
}
