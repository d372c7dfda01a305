package config

// parseServerJS reads a configuration of Server.js 2.x or 3.x.
func parseServerJS(name string, text []byte) (*Config, error) {
	root, err := new(jsonReader).read(name, text)
	if err != nil {
		return nil, err
	}
	return nil, root.errorf("the keys of Server.js are not read yet")
}
