package cli

import (
	"os"
	"strconv"
	"time"
)

// What a script prints must not depend on how busy the machine is. Two variables let one
// see progress at once, and have runs checked in small batches.
func init() {
	logPatience = time.Hour
	if wait, err := time.ParseDuration(os.Getenv("TEST_PATIENCE")); err == nil {
		logPatience = wait
	}
	if events, err := strconv.Atoi(os.Getenv("TEST_BATCH")); err == nil {
		batchEvents = events
	}
}
