package rewrite

// ReportIt ends each warning of a file that could not be rewritten.
const ReportIt = reportIt
