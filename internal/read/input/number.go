package input

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
)

// ShortDigits is how many decimal digits always fit an int64.
const ShortDigits = 18

// exactDigits is how many always fit a float64.
const exactDigits = 15

// ParseNumber reads a decimal number. Integers are exact to 64 bits.
func ParseNumber(text []byte) (value.Value, bool) {
	if i, ok := ParseShortInt(text); ok {
		return value.OfInt(i), true
	}
	// "9007199254740993.0" is an integer that a float64 would round.
	whole := text
	if before, after, ok := bytes.Cut(text, []byte(".")); ok && len(bytes.Trim(after, "0")) == 0 {
		whole = before
	}
	if len(whole) > exactDigits && !bytes.ContainsAny(whole, ".eE") {
		if i, err := strconv.ParseInt(string(whole), 10, 64); err == nil {
			return value.OfInt(i), true
		}
		if u, err := strconv.ParseUint(string(whole), 10, 64); err == nil {
			return value.OfUint(u), true
		}
	}
	f, err := strconv.ParseFloat(string(text), 64)
	return value.OfFloat(f), err == nil || errors.Is(err, strconv.ErrRange)
}

// ParseShortInt reads an integer that is too short to overflow.
func ParseShortInt(text []byte) (int64, bool) {
	negative := len(text) > 0 && text[0] == '-'
	if negative {
		text = text[1:]
	}
	if len(text) == 0 || len(text) > ShortDigits {
		return 0, false
	}
	var n int64
	for _, c := range text {
		digit := c - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + int64(digit)
	}
	if negative {
		n = -n
	}
	return n, true
}
