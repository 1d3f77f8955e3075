// A Snapshot that is split over ranks, as a parallel VTK image: each rank writes its slab as a piece, and the leader an
// index, which ParaView opens as one image. Needs zlib.
#pragma once

#include <rugose/core/detail/traffic.hpp>
#include <rugose/io/detail/vti_file.hpp>

namespace rugose::detail {

/// "fields_0003_0012.vti" is the piece of rank 12 for the index "fields_0003.pvti".
inline std::filesystem::path piece_path(const std::filesystem::path& index, int rank) {
  return index.parent_path() / numbered(index.stem().string(), rank, ".vti");
}

/// The row after a slab's last one. Values are points, so a piece must end with the row that starts the next.
inline int end_of_piece(const Slabs& slabs, int rank) { return std::min(slabs.start(rank + 1) + 1, slabs.length()); }

/// Collective. This rank's piece of a field.
inline DeferredValues piece_of(const DeferredValues& field, const Slabs& slabs) {
  const std::size_t layers = field.shape[0], columns = field.shape[2];
  const auto first = static_cast<std::size_t>(slabs.first()), count = static_cast<std::size_t>(slabs.count());
  std::vector<float> own(layers * columns), next(own.size());
  std::vector<Ranks::Message> sends, receives;
  if (count > 0 && first > 0) {
    for (std::size_t z = 0; z < layers; ++z) field.read(z, first, 0, {&own[z * columns], columns});
    sends.push_back({slabs.owner(slabs.first() - 1), bytes_at(own.data(), own.size())});
  }
  if (count > 0 && slabs.last() < slabs.length())
    receives.push_back({slabs.owner(slabs.last()), bytes_at(next.data(), next.size())});
  slabs.ranks().exchange(sends, receives);
  const auto read = [=, whole = field.read, next = std::move(next)](std::size_t z, std::size_t y, std::size_t x,
                                                                    std::span<float> values) {
    if (y < count) return whole(z, first + y, x, values);
    std::copy_n(&next[z * columns + x], values.size(), values.data());
  };
  return {{layers, end_of_piece(slabs, slabs.ranks().rank()) - first, columns}, read};
}

inline std::string pvti_text(const std::filesystem::path& path, const Snapshot& view) {
  const Slabs& slabs = view.deferred.slabs;
  auto shape = shape_of(view.fields[0]);
  std::string xml =
      text("<?xml version=\"1.0\"?>\n<VTKFile type=\"PImageData\" version=\"1.0\">\n<PImageData GhostLevel=\"0\" ",
           vtk_grid(view, vtk_extent(shape, 0)), ">\n", vtk_category_names(view), "<PPointData>\n");
  for (const Field& field : view.fields) xml += text("<PDataArray ", vtk_array(field), "/>\n");
  xml += "</PPointData>\n";
  for (int rank = 0; rank < slabs.ranks().size(); ++rank) {
    if (slabs.start(rank) == slabs.start(rank + 1)) continue;
    shape[1] = end_of_piece(slabs, rank) - slabs.start(rank);
    xml += text("<Piece Extent=\"", vtk_extent(shape, slabs.start(rank)), "\" Source=\"",
                escape_markup(piece_path(path, rank).filename().string()), "\"/>\n");
  }
  return xml + "</PImageData>\n</VTKFile>\n";
}

/// The files that an index names, if it is there.
inline std::vector<std::filesystem::path> pieces_of(const std::filesystem::path& index) {
  constexpr std::string_view mark = "Source=\"";
  const std::string xml = std::filesystem::exists(index) ? read_file(index) : "";
  std::vector<std::filesystem::path> pieces;
  for (std::size_t at = xml.find(mark); at != std::string::npos; at = xml.find(mark, at)) {
    at += mark.size();
    pieces.push_back(index.parent_path() / xml.substr(at, xml.find('"', at) - at));
  }
  return pieces;
}

/// Collective. The index comes last, once the disk has all the pieces.
inline void write_pvti(const std::filesystem::path& path, const Snapshot& view) {
  const Slabs& slabs = view.deferred.slabs;
  Snapshot piece{view.origin, view.spacing, view.length_unit, view.fields};
  for (Field& field : piece.fields) field.deferred = piece_of(field.deferred, slabs);
  const std::filesystem::path own = piece_path(path, slabs.ranks().rank());
  if (slabs.count() > 0) {
    write_vti(own, piece, slabs.first());
    sync_to_disk(own);
  }
  slabs.ranks().wait_for_all();
  if (slabs.ranks().leads()) write_file(path, pvti_text(path, view));
}

}  // namespace rugose::detail
