// Generates a Java class with one constant for each text file.
//
// jhost runs it as a WASI command: the inputs are in /in, the configuration is
// /config.json, and what it writes to /out is the step's output.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"strings"
)

type settings struct {
	Class string `json:"class"`
}

func main() {
	if err := constants(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func constants() error {
	config := settings{Class: "sample.Texts"}
	file, err := os.ReadFile("/config.json")
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(file))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&config); err != nil {
		return fmt.Errorf("cannot read the configuration: %w", err)
	}

	var source bytes.Buffer
	dot := strings.LastIndex(config.Class, ".")
	if dot >= 0 {
		fmt.Fprintf(&source, "package %s;\n\n", config.Class[:dot])
	}
	fmt.Fprintf(&source, "public final class %s {\n", config.Class[dot+1:])
	entries, err := os.ReadDir("/in/texts")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if err := addConstant(&source, entry.Name()); err != nil {
			return err
		}
	}
	source.WriteString("}\n")

	target := "/out/sources/" + strings.ReplaceAll(config.Class, ".", "/") + ".java"
	if err := os.MkdirAll(path.Dir(target), 0o755); err != nil {
		return err
	}
	return os.WriteFile(target, source.Bytes(), 0o644)
}

func addConstant(source *bytes.Buffer, name string) error {
	content, err := os.ReadFile("/in/texts/" + name)
	if err != nil {
		return err
	}
	text := strings.TrimSpace(string(content))
	if text == "" {
		return fmt.Errorf("%s is empty: write a text in it, or delete it", name)
	}
	literal, err := json.Marshal(text)
	constant := strings.ToUpper(strings.TrimSuffix(name, path.Ext(name)))
	fmt.Fprintf(source, "    public static final String %s = %s;\n", constant, literal)
	return err
}
