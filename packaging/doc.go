// Package packaging holds the tests of the ways to install Sherd: the scripts in
// this folder, the Dockerfile and "go install". docs/install.md describes them.
package packaging
