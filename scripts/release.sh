#!/usr/bin/env bash
# Builds a release archive for each platform, and their checksums.
#
#   scripts/release.sh [OS/ARCH]...
#
# They go into dist, or the folder that DIST names. The version is the one that
# the go command stamps into the binary: HEAD's tag, or else its date and hash.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
mkdir -p "${DIST:=$root/dist}"
dist=$(cd "$DIST" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
cd "$root"
export CGO_ENABLED=0

# The licences of what is linked in ask to go along with it.
notices() {
	printf '== Go\n\n'
	cat "$(go env GOROOT)/LICENSE" 2>/dev/null || cat "$(go env GOROOT)/../LICENSE" # where Homebrew has it
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/cutmine | sort -u |
		while read -r module dir; do
			printf '\n== %s\n\n' "$module"
			find "$dir" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
		done
}

[[ $# -gt 0 ]] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
archives=()
for platform; do
	export GOOS=${platform%/*} GOARCH=${platform#*/}
	go build -buildvcs=auto -trimpath -ldflags='-s -w' -o "$stage/cutmine" ./cmd/cutmine
	version=$(go version -m "$stage/cutmine" | awk '$1 == "mod" { gsub(/[()]/, "", $3); print $3 }')
	name=cutmine-$version-$GOOS-$GOARCH
	mkdir "$stage/$name"
	mv "$stage/cutmine" "$stage/$name"
	cp -R LICENSE README.md docs "$stage/$name"
	notices >"$stage/$name/NOTICES"
	tar -czf "$dist/$name.tar.gz" -C "$stage" "$name"
	archives+=("$name.tar.gz")
	echo "$dist/$name.tar.gz"
done

cd "$dist"
if command -v sha256sum >/dev/null; then
	sha256sum "${archives[@]}"
else
	shasum -a 256 "${archives[@]}"
fi >SHA256SUMS
