# The a2 sheet of slue board. Measure its printed ruler, and correct ruler_mm if need be.
format: 1
kind: list
ruler_mm: 100
dictionary: 4x4_100
marker_mm: 72
markers:
- {id: 48, centre_mm: [-154, -241]}
- {id: 49, centre_mm: [-51.3, -241]}
- {id: 50, centre_mm: [51.3, -241]}
- {id: 51, centre_mm: [154, -241]}
- {id: 52, centre_mm: [-154, -144.6]}
- {id: 53, centre_mm: [154, -144.6]}
- {id: 54, centre_mm: [-154, -48.2]}
- {id: 55, centre_mm: [154, -48.2]}
- {id: 56, centre_mm: [-154, 48.2]}
- {id: 57, centre_mm: [154, 48.2]}
- {id: 58, centre_mm: [-154, 144.6]}
- {id: 59, centre_mm: [154, 144.6]}
- {id: 60, centre_mm: [-154, 241]}
- {id: 61, centre_mm: [-51.3, 241]}
- {id: 62, centre_mm: [51.3, 241]}
- {id: 63, centre_mm: [154, 241]}
