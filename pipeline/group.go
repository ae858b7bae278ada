package pipeline

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"slue/detector"
	"slue/uncertainty"
)

// Group observes several objects in the same frames. Each gets the answers that it would get alone.
type Group []*Pipeline

// NewGroup loads the objects' networks. A finder that several share is loaded once, and runs once on a frame.
func NewGroup(objects []*detector.Object, options detector.Options) (g Group, err error) {
	detectors, err := detector.NewSeveral(objects, options)
	for i, d := range detectors {
		g = append(g, &Pipeline{object: objects[i], detector: d})
	}
	return g, err
}

// Close frees the networks.
func (g Group) Close() (err error) {
	for _, p := range g {
		err = errors.Join(err, p.Close())
	}
	return err
}

// Observe gives, for each object, an observation of each instance that passes the gate, or else one that says why
// there is none. It tracks the objects for which track is true, as Track does; nil means none. It also returns the
// image, if that could be decoded.
func (g Group) Observe(f Frame, track []bool) ([][]Observation, detector.Image) {
	start := time.Now()
	image, refusal := decode(f)
	decoding := f.decodedIn + time.Since(start)

	seen, sight := make([][]Observation, len(g)), detector.NewSight(image)
	g.each(func(i int, p *Pipeline) {
		var last *memory
		if track != nil && track[i] {
			last = p.recall(f.Stamp, image)
		}
		if refusal == nil {
			seen[i] = p.observe(f, image, sight, last)
		} else {
			seen[i] = []Observation{*refusal}
		}
		for k := range seen[i] {
			seen[i][k].Times.Decode = decoding
		}
		last.keep(seen[i])
	})
	return seen, image
}

// each spreads the objects over the cores.
func (g Group) each(work func(int, *Pipeline)) {
	if len(g) == 1 {
		work(0, g[0])
		return
	}
	var running sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, p := range g {
		cores <- struct{}{}
		running.Go(func() {
			work(i, p)
			<-cores
		})
	}
	running.Wait()
}

// decode gives a refusal if the frame cannot be used.
func decode(f Frame) (image detector.Image, refusal *Observation) {
	defer func() {
		if fault := recover(); fault != nil {
			refusal = new(internalError(fault))
		}
	}()
	image, err := f.usableImage()
	if err != nil {
		return image, &Observation{Status: uncertainty.Invalid, Reason: strings.ReplaceAll(err.Error(), "\n", "; ")}
	}
	return image, nil
}

func internalError(fault any) Observation {
	return Observation{Status: uncertainty.Failed, Reason: fmt.Sprint("internal error: ", fault)}
}
