// The conformance plug-in in Go, as far as a command goes. Its name says what it is to do.
package main

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"time"
)

func main() {
	switch os.Args[0] {
	case "shout":
		shout()
	case "count":
		count()
	case "noise":
		noise()
	case "crash":
		panic("out of cheese")
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func write(name string, content []byte) {
	must(0, os.WriteFile("/out/"+name, content, 0o644))
}

func shout() {
	var config struct{ Suffix string }
	must(0, json.Unmarshal(must(os.ReadFile("/config.json")), &config))
	for _, entry := range must(os.ReadDir("/in/texts")) {
		text := must(os.ReadFile("/in/texts/" + entry.Name()))
		text = regexp.MustCompile("[a-z]+").ReplaceAllFunc(text, bytes.ToUpper)
		write(entry.Name(), append(text, config.Suffix...))
	}
}

// Leaves garbage of each line, so that the collector runs between calls to the host.
func count() {
	counts := map[string]int{}
	for _, entry := range must(os.ReadDir("/in/texts")) {
		for _, line := range bytes.Split(must(os.ReadFile("/in/texts/"+entry.Name())), []byte("\n")) {
			counts[string(line)]++
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	write("counts.json", must(json.Marshal(counts)))
	write("collections.txt", []byte(fmt.Sprint(memory.NumGC)))
}

func noise() {
	time.Sleep(24 * time.Hour)
	fmt.Println("said aloud")
	fmt.Fprintln(os.Stderr, "said aside")
	random := make([]byte, 8)
	must(rand.Read(random))
	text := fmt.Sprint(time.Now(), random)
	for key := range map[string]bool{"a": true, "b": true, "c": true} {
		text += key
	}
	write("noise.txt", []byte(text))
}
