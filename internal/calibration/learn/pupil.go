package learn

import (
	"bytes"
	"fmt"

	"slue/internal/object"
)

// Check refuses an object whose folder the trainer cannot go on from. It knows our networks by the names of their layers.
func Check(o *object.Object) error {
	const others = "only those that this release's train/run makes can learn"
	folder := object.Folder(o.Description)
	switch {
	case o.Finder.Output.Kind != "windows" || !bytes.Contains(o.Finder.Weights, []byte("down.2.2.second.bias")):
		return fmt.Errorf("%s is another kind of finder, and %s", o.Finder.File, others)
	case o.Refiner.Output.Kind != "coordinates" || !bytes.Contains(o.Refiner.Weights, []byte("judge.1.bias")):
		return fmt.Errorf("%s is another kind of refiner, and %s", o.Refiner.File, others)
	case o.Mesh == nil:
		return fmt.Errorf("learning goes on showing renders, and %s names no mesh; add one with: train/run MESH --unit UNIT --out %s --only mesh", o.Description, folder)
	}
	return nil
}

// SharesFinder reports whether other objects need the finder as it is. Only the refiner learns then.
func SharesFinder(o *object.Object) bool { return o.Finder.Output.Classes > 1 }
