// Package firmware has below it the tests that need ESP-IDF. They are spread over several packages
// because go test allows a package ten minutes, and one full build can take two.
package firmware
