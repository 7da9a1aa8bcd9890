package rank

import (
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// isWritable reports whether an invariant would be read back as it is. The
// language has no literal for a string that is not UTF-8.
func isWritable(inv *lang.Invariant) bool {
	for e := range inv.Body().Walk() {
		if !isUTF8(e.Value) {
			return false
		}
	}
	return true
}

func isUTF8(v value.Value) bool {
	for key, entry := range v.All() {
		if !isUTF8(key) || !isUTF8(entry) {
			return false
		}
	}
	return utf8.ValidString(value.Text(v))
}
