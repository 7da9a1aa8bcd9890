package page

import (
	"strings"
	"testing"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
)

func TestTablesFitTheTerminal(t *testing.T) {
	text := strings.TrimSpace(strings.Repeat("a.余额 <= b.balance && ", 12))
	for _, width := range []int{0, 40, 80, 300} {
		p := &Page{Width: width}
		p.Table("", 2, [][]string{{"#", "SUPPORT", "INVARIANT"}, {"1", "1,200", text}})
		lines := strings.Split(strings.TrimSpace(p.String()), "\n")
		if (len(lines) == 2) != (width == 0 || width == 300) || !strings.HasSuffix(strings.Join(strings.Fields(p.String()), " "), text) {
			t.Errorf("at %d columns:\n%s", width, p)
		}
		for i, line := range lines {
			if width > 0 && twwidth.Width(line) > width || i > 1 && !strings.HasPrefix(line, strings.Repeat(" ", len("#  SUPPORT  "))) {
				t.Errorf("at %d columns: %q", width, line)
			}
		}
	}
}
