package onnx

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"

	"slue/internal/ground/typed"
)

// holders gives, for each kind of message, the fields that lead to tensors, and their kinds.
var holders = map[string]map[protowire.Number]string{
	"model":     {modelGraph: "graph", 25: "function"},
	"function":  {7: "node", 11: "attribute"},
	"graph":     {graphNode: "node", 5: "tensor", 15: "sparse"},
	"node":      {nodeRule: "attribute"},
	"attribute": {5: "tensor", 6: "graph", 10: "tensor", 11: "graph", 22: "sparse", 23: "sparse"},
	"sparse":    {1: "tensor", 2: "tensor"},
}

const (
	deepestMessage = 100
	largestModel   = 1<<31 - 1 // the limit of a protocol buffer
)

// ReadFile reads an ONNX file, and brings into it the weights that it keeps in other files. So the bytes that are
// fingerprinted are the bytes that run. A file with no such weights comes back unchanged.
func ReadFile(path string) ([]byte, error) {
	model, err := readModel(path)
	if err != nil {
		return nil, err
	}
	g := gatherer{folder: filepath.Dir(path), room: largestModel - int64(len(model))}
	if model, err = g.gather("model", model, 0); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return model, nil
}

// readModel looks at a large file's start before it reads all of it, since a path may lead to a film or a bag.
func readModel(path string) ([]byte, error) {
	const large, lastField = 16 << 20, 30
	file, size, err := typed.OpenPlain(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var head [8]byte
	_, _ = file.ReadAt(head[:], 0)
	number, kind, _ := protowire.ConsumeTag(head[:])
	isONNX := number >= 1 && number <= lastField && (kind == protowire.VarintType || kind == protowire.BytesType)
	switch isORT := string(head[4:]) == "ORTM"; {
	case size > largestModel:
		return nil, fmt.Errorf("%s is larger than the limit of 2 GB", path)
	case size > large && !isONNX && !isORT:
		return nil, fmt.Errorf("%s is not an ONNX model", path)
	}
	model := make([]byte, size)
	_, err = io.ReadFull(file, model)
	return model, err
}

type gatherer struct {
	folder  string
	room    int64
	tensors int
}

func (g *gatherer) gather(kind string, message []byte, depth int) ([]byte, error) {
	if kind == "tensor" {
		return g.gatherTensor(message)
	}
	if depth > deepestMessage {
		return nil, errors.New("its graphs are nested too deeply")
	}
	before, all := g.tensors, fields(message)
	for i, f := range all {
		if inner, holds := holders[kind][f.number]; holds {
			var err error
			if all[i].content, err = g.gather(inner, f.content, depth+1); err != nil {
				return nil, err
			}
		}
	}
	if g.tensors == before {
		return message, nil
	}
	var gathered []byte
	for _, f := range all {
		if _, holds := holders[kind][f.number]; holds {
			gathered = withBytes(gathered, f.number, f.content)
		} else {
			gathered = append(gathered, f.whole...)
		}
	}
	return gathered, nil
}

func (g *gatherer) gatherTensor(tensor []byte) ([]byte, error) {
	var kept [][]byte
	external, where := false, map[string]string{}
	for _, f := range fields(tensor) {
		switch f.number {
		case tensorLocation:
			external = f.whole[len(f.whole)-1] == 1
		case tensorExternal:
			entry := map[protowire.Number]string{}
			for _, part := range fields(f.content) {
				entry[part.number] = string(part.content)
			}
			where[entry[entryKey]] = entry[entryValue]
		default:
			kept = append(kept, f.whole)
		}
	}
	if !external {
		return tensor, nil
	}
	data, err := g.read(where)
	if err != nil {
		return nil, fmt.Errorf("its weights are in %q, which must lie beside it: %w", where["location"], err)
	}
	g.tensors++
	return withBytes(slices.Concat(kept...), tensorRaw, data), nil
}

// read gives the stretch of a file that a tensor's location, offset and length name.
func (g *gatherer) read(where map[string]string) ([]byte, error) {
	if !filepath.IsLocal(where["location"]) {
		return nil, errors.New("that path leaves the network's folder")
	}
	file, size, err := typed.OpenPlain(filepath.Join(g.folder, where["location"]))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	number := func(key string, usual int64) (int64, error) {
		if text, given := where[key]; given {
			return strconv.ParseInt(text, 10, 64)
		}
		return usual, nil
	}
	offset, offsetErr := number("offset", 0)
	length, lengthErr := number("length", size-offset)
	switch {
	case offsetErr != nil || lengthErr != nil:
		return nil, errors.Join(offsetErr, lengthErr)
	case offset < 0 || length < 0 || length > size-offset:
		return nil, fmt.Errorf("the file has %d bytes, and the network wants %d from byte %d", size, length, offset)
	case length > g.room:
		return nil, errors.New("the network is larger than 2 GB")
	}
	g.room -= length
	data := make([]byte, length)
	_, err = file.ReadAt(data, offset)
	return data, err
}
