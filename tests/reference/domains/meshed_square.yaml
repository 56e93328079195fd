# An empty channel of width and length 1, from a mesh file.
mesh: {file: square.msh}
ends:
  - {name: left, group: left}
  - {name: right, group: right}
