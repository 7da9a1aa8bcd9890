package logformat

import "strings"

// MaxString is the length of the longest string that is logged as it is.
const MaxString = 64

// A Secrecy says which of the values under a field are logged as hashes.
type Secrecy uint8

// The degrees of secrecy. A token is a credential if it is text, but in this
// field a number of that name is more often a lock's or a bucket's.
const (
	Public Secrecy = iota
	SecretText
	SecretTextAndNumbers
)

// SecrecyOf judges a field, a variable or a map's key by its name.
func SecrecyOf(name string) Secrecy {
	name = strings.Map(func(r rune) rune {
		if r == '_' || r == '-' {
			return -1
		}
		return r
	}, strings.ToLower(name))
	for _, word := range [...]string{"password", "passwd", "passphrase", "passcode", "secret", "credential", "apikey", "privatekey", "privkey"} {
		if strings.Contains(name, word) {
			return SecretTextAndNumbers
		}
	}
	for _, word := range [...]string{"token", "tokens", "pwd", "pass", "cookie", "authorization", "authkey", "accesskey", "signingkey", "encryptionkey"} {
		if strings.HasSuffix(name, word) {
			return SecretText
		}
	}
	return Public
}
