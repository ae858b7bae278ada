// Package version names the release.
package version

// Number is the one in package.xml.
const Number = "0.1.0"
