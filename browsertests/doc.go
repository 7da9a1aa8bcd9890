// Package browsertests tests the HTML report in Chromium. It is a module of its
// own, so that cutmine does not depend on a browser's driver.
package browsertests
