# An empty duct of length 15, from a mesh file.
mesh: {file: parallel_plate.msh}
ends:
  - {name: near, group: port1}
  - {name: far, group: 5}
