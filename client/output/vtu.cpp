#include "client/output/vtu.h"

#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "client/output/numbers.h"

namespace waveport::client {

std::string vtu_text(const v1::FieldReply& field) {
  constexpr int kTriangle = 5;
  constexpr int kTetrahedron = 10;
  const int corners = field.dimension() + 1;
  const int cells = field.cells_size() / corners;
  std::string text = fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n<UnstructuredGrid>\n"
      "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData Scalars=\"u_re\">\n",
      field.re_size(), cells);
  const auto array = [&](std::string_view attributes, int size, const std::function<double(int)>& value) {
    text += fmt::format("<DataArray {} format=\"ascii\">", attributes);
    for (int i = 0; i < size; ++i) append_exact(text += i % 12 == 0 ? '\n' : ' ', value(i));
    text += "\n</DataArray>\n";
  };
  array(R"(type="Float64" Name="u_re")", field.re_size(), [&](int i) { return field.re(i); });
  array(R"(type="Float64" Name="u_im")", field.re_size(), [&](int i) { return field.im(i); });
  array(R"(type="Float64" Name="u_abs")", field.re_size(), [&](int i) { return std::hypot(field.re(i), field.im(i)); });
  text += "</PointData>\n<Points>\n";
  array(R"(type="Float64" Name="Points" NumberOfComponents="3")", field.points_size(),
        [&](int i) { return field.points(i); });
  text += "</Points>\n<Cells>\n";
  array(R"(type="Int32" Name="connectivity")", field.cells_size(), [&](int i) { return field.cells(i); });
  array(R"(type="Int32" Name="offsets")", cells, [&](int i) { return (i + 1) * corners; });
  array(R"(type="UInt8" Name="types")", cells, [&](int /*cell*/) { return corners == 3 ? kTriangle : kTetrahedron; });
  return text + "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace waveport::client
