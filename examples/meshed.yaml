# A taper from a Gmsh mesh, with one sound-soft wall. Make the mesh again with: gmsh -2 taper.geo
#   waveport smatrix meshed.yaml --lambda 12
mesh: {file: taper.msh}
ends:
  - {name: narrow, group: inlet}
  - {name: wide, group: outlet}
boundaries:
  - {group: roof, wall: dirichlet}
