package vclock

// On the wire a message is three MessagePack values in a row: the sender's
// name, the payload, and the sender's clock as a map.

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
)

func pack(sender string, payload any, clock Clock) ([]byte, error) {
	var message bytes.Buffer
	enc := msgpack.NewEncoder(&message)
	err := errors.Join(enc.EncodeString(sender), enc.Encode(payload), enc.EncodeMapLen(len(clock)))
	for _, node := range slices.Sorted(maps.Keys(clock)) {
		err = errors.Join(err, enc.EncodeString(node), enc.EncodeUint(clock[node]))
	}
	return message.Bytes(), err
}

// unpack returns a message's payload, still encoded, and its clock. It ignores
// what follows them, since callers often pass the whole of a read buffer.
func unpack(message []byte) (msgpack.RawMessage, Clock, error) {
	dec := msgpack.NewDecoder(bytes.NewReader(message))
	sender, err := dec.DecodeString()
	if err != nil {
		return nil, nil, fmt.Errorf("sender: %w", err)
	}
	payload, err := dec.DecodeRaw()
	if err != nil {
		return nil, nil, fmt.Errorf("payload: %w", err)
	}
	clock, err := decodeClock(dec)
	if err != nil {
		return nil, nil, fmt.Errorf("clock: %w", err)
	}
	if clock[sender] == 0 {
		return nil, nil, fmt.Errorf("clock %v lacks its sender, %q", clock, sender)
	}
	return payload, clock, nil
}

func decodeClock(dec *msgpack.Decoder) (Clock, error) {
	n, err := dec.DecodeMapLen()
	if err != nil {
		return nil, err
	}
	clock := Clock{} // not sized by n, which may be damaged
	for range n {
		node, err := dec.DecodeString()
		if err != nil {
			return nil, err
		}
		if clock[node], err = dec.DecodeUint64(); err != nil {
			return nil, err
		}
	}
	return clock, nil
}
