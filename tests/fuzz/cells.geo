// A few cells of every kind: a hexahedron beside prisms, under a pyramid and tetrahedra.
Point(1) = {0, 0, 0, 9};
Extrude {1, 0, 0} {Point{1}; Layers{1};}
square[] = Extrude {0, 1, 0} {Curve{1}; Layers{1}; Recombine;};
halves[] = Extrude {0, -1, 0} {Curve{1}; Layers{1};};
lower[] = Extrude {0, 0, 1} {Surface{square[1], halves[1]}; Layers{1}; Recombine;};
Extrude {0, 0, 1} {Surface{lower[0]};}
Mesh.MeshSizeMin = 9;
