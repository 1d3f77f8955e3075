// A Snapshot as one compressed VTK image. It goes to the file a few blocks at a time, so no field is held whole.
// Needs zlib.
#pragma once

#include <bit>
#include <rugose/core/threads.hpp>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/markup.hpp>
#include <rugose/io/detail/snapshot_checks.hpp>
#include <rugose/io/detail/zlib.hpp>

namespace rugose::detail {

inline constexpr std::size_t vtk_block_bytes = 1U << 16U;

template <class Value>
std::string_view bytes_of(const std::vector<Value>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)};
}

/// Categories take one byte each, and other values four.
inline std::size_t vtk_value_bytes(const Field& field) { return field.categories.empty() ? sizeof(float) : 1; }

/// One block of a field, compressed.
inline std::string vtk_block(const Field& field, std::size_t block) {
  // Most blocks of a colony's box hold only air.
  static const std::string zeros(vtk_block_bytes, '\0'), packed_zeros = deflated(zeros);
  const auto pack = [](std::string_view bytes) { return bytes == zeros ? packed_zeros : deflated(bytes); };
  const std::size_t length = vtk_block_bytes / vtk_value_bytes(field), first = block * length;
  std::vector<float> values(std::min(length, size_of(field) - first));
  read_values(field, first, values);
  if (field.categories.empty()) return pack(bytes_of(values));
  return pack(bytes_of(std::vector<std::uint8_t>(values.begin(), values.end())));
}

/// Writes VTK's compressed array from `start` on: a table of block sizes, and then the blocks. Returns where it ends.
inline std::uint64_t write_vtk_array(const WritableFile& file, std::uint64_t start, const Field& field) {
  constexpr std::size_t blocks_at_once = 64;
  const std::size_t bytes = size_of(field) * vtk_value_bytes(field);
  const std::size_t count = (bytes + vtk_block_bytes - 1) / vtk_block_bytes;
  std::vector<std::uint64_t> table{count, vtk_block_bytes, bytes % vtk_block_bytes};
  std::uint64_t end = start + (table.size() + count) * sizeof(table[0]);
  std::string joined;
  const auto write_joined = [&] { file.write_at(end - joined.size(), joined); };
  for (std::size_t first = 0; first < count; first += blocks_at_once) {
    std::vector<std::string> blocks(std::min(blocks_at_once, count - first));
    // One thread writes the previous blocks, while the others compress the next.
    const auto work = [&](std::size_t item) {
      if (item == 0) return write_joined();
      blocks[item - 1] = vtk_block(field, first + item - 1);
    };
    parallel_for(1 + blocks.size(), work, 3);
    joined.clear();
    for (const std::string& block : blocks) {
      table.push_back(block.size());
      joined += block;
    }
    end += joined.size();
  }
  write_joined();
  file.write_at(start, bytes_of(table));
  return end;
}

/// For each field of categories, an array NAME_names whose n-th string says what the value n means. VTK writes a
/// string as the numbers of its bytes, and then 0.
inline std::string vtk_category_names(const Snapshot& view) {
  std::string arrays;
  for (const Field& field : view.fields) {
    if (field.categories.empty()) continue;
    arrays += text(R"(<Array type="String" Name=")", escape_markup(field.name), R"(_names" NumberOfTuples=")",
                   field.categories.size(), "\" format=\"ascii\">\n");
    for (const Category& category : field.categories) {
      for (const unsigned char byte : category.name) arrays += text(int{byte}, ' ');
      arrays += "0\n";
    }
    arrays += "</Array>\n";
  }
  return arrays.empty() ? "" : text("<FieldData>\n", arrays, "</FieldData>\n");
}

/// Of an array (z, y, x) whose first row is `first_row` of the image.
inline std::string vtk_extent(const std::array<std::size_t, 3>& shape, std::size_t first_row) {
  return text("0 ", shape[2] - 1, ' ', first_row, ' ', first_row + shape[1] - 1, " 0 ", shape[0] - 1);
}

/// The attributes of an image.
inline std::string vtk_grid(const Snapshot& view, const std::string& extent) {
  const auto triple = [](const std::array<double, 3>& values) {
    return text(exact_text(values[0]), ' ', exact_text(values[1]), ' ', exact_text(values[2]));
  };
  return text("WholeExtent=\"", extent, "\" Origin=\"", triple(view.origin), "\" Spacing=\"", triple(view.spacing),
              '"');
}

/// The attributes of an array.
inline std::string vtk_array(const Field& field) {
  return text("type=\"", field.categories.empty() ? "Float32" : "UInt8", "\" Name=\"", escape_markup(field.name), '"');
}

/// All that comes before the arrays. Its length does not depend on their `offsets`, so it can be written last.
inline std::string vti_head(const Snapshot& view, std::size_t first_row, const std::vector<std::uint64_t>& offsets) {
  const std::string extent = vtk_extent(shape_of(view.fields[0]), first_row);
  std::string head =
      text("<?xml version=\"1.0\"?>\n", R"(<VTKFile type="ImageData" version="1.0" header_type="UInt64" byte_order=")",
           std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
           "\" compressor=\"vtkZLibDataCompressor\">\n<ImageData ", vtk_grid(view, extent), ">\n",
           vtk_category_names(view), "<Piece Extent=\"", extent, "\">\n<PointData>\n");
  constexpr std::size_t most_digits = 20;
  std::string padding;
  for (std::size_t index = 0; index < view.fields.size(); ++index) {
    const Field& field = view.fields[index];
    const std::string offset = std::to_string(offsets[index]);
    head += text("<DataArray ", vtk_array(field), R"( format="appended" offset=")", offset, "\"/>\n");
    padding.append(most_digits - offset.size(), ' ');
  }
  return text(head, "</PointData>", padding, "\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_");
}

inline void write_vti(const std::filesystem::path& path, const Snapshot& view, std::size_t first_row = 0) {
  if (view.fields.empty()) throw InputError("the snapshot has no fields to write as VTK");
  require_values(view.fields[0]);
  std::vector<std::string> names;
  for (const Field& field : view.fields) {
    if (shape_of(field) != shape_of(view.fields[0])) {
      throw InputError("the field " + field.name + " differs in shape from the first");
    }
    names.push_back(field.name);
  }
  require_distinct(names, "fields");

  PartialFile file{path};
  std::vector<std::uint64_t> offsets(view.fields.size());
  const std::uint64_t start = vti_head(view, first_row, offsets).size();
  std::uint64_t end = start;
  for (std::size_t index = 0; index < view.fields.size(); ++index) {
    offsets[index] = end - start;
    end = write_vtk_array(file, end, view.fields[index]);
  }
  file.write_at(end, "\n</AppendedData>\n</VTKFile>\n");
  file.write_at(0, vti_head(view, first_row, offsets));
  file.start_flush();
  file.complete();
}

}  // namespace rugose::detail
