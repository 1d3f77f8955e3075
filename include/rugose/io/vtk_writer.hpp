// An observer that writes fields.pvd and compressed .vti files, for ParaView. Needs zlib.
// Values are point data at the centres of the tiles.
#pragma once

#include <bit>
#include <rugose/core/archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/frame_files.hpp>
#include <rugose/io/detail/markup.hpp>
#include <rugose/io/detail/snapshot_checks.hpp>
#include <rugose/io/detail/zlib.hpp>
#include <span>

namespace rugose {
namespace detail {

/// VTK's compressed array: a table of block sizes, and then the blocks.
template <class Value>
std::vector<std::string> vtk_compress(std::span<const Value> values) {
  constexpr std::size_t block_size = 1U << 18U;
  const std::string_view bytes{reinterpret_cast<const char*>(values.data()), values.size_bytes()};
  std::vector<std::string> blocks((bytes.size() + block_size - 1) / block_size);
  const auto squeeze = [&](std::size_t index) {
    blocks[index] = deflated(bytes.substr(index * block_size, block_size));
  };
  parallel_for(blocks.size(), squeeze, 2);
  std::vector<std::uint64_t> table{blocks.size(), block_size, bytes.size() % block_size};
  for (const std::string& block : blocks) table.push_back(block.size());
  blocks.emplace(blocks.begin(), reinterpret_cast<const char*>(table.data()), table.size() * sizeof(std::uint64_t));
  return blocks;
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

inline std::string vti_document(const Snapshot& view) {
  if (view.fields.empty()) throw InputError("the snapshot has no fields to write as VTK");
  require_values(view.fields[0]);
  std::vector<std::string> names;
  names.reserve(view.fields.size());
  for (const Field& field : view.fields) names.push_back(field.name);
  require_distinct(names, "fields");
  const auto shape = view.fields[0].values.shape();
  const auto triple = [](const std::array<double, 3>& values) {
    return text(exact_text(values[0]), ' ', exact_text(values[1]), ' ', exact_text(values[2]));
  };
  const std::string extent = text("0 ", shape[2] - 1, " 0 ", shape[1] - 1, " 0 ", shape[0] - 1);
  std::string document =
      text("<?xml version=\"1.0\"?>\n", R"(<VTKFile type="ImageData" version="1.0" header_type="UInt64" byte_order=")",
           std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
           "\" compressor=\"vtkZLibDataCompressor\">\n<ImageData WholeExtent=\"", extent, "\" Origin=\"",
           triple(view.origin), "\" Spacing=\"", triple(view.spacing), "\">\n", vtk_category_names(view),
           "<Piece Extent=\"", extent, "\">\n<PointData>\n");
  std::vector<std::string> pieces;
  std::size_t offset = 0;
  for (const Field& field : view.fields) {
    if (field.values.shape() != shape) throw InputError("the field " + field.name + " differs in shape from the first");
    document += text("<DataArray type=\"", field.categories.empty() ? "Float32" : "UInt8", "\" Name=\"",
                     escape_markup(field.name), R"(" format="appended" offset=")", offset, "\"/>\n");
    const std::span values{field.values.data(), field.values.size()};
    auto blocks = field.categories.empty()
                      ? vtk_compress(values)
                      : vtk_compress<std::uint8_t>(std::vector<std::uint8_t>(values.begin(), values.end()));
    for (std::string& block : blocks) offset += pieces.emplace_back(std::move(block)).size();
  }
  document += "</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_";
  pieces.emplace_back("\n</AppendedData>\n</VTKFile>\n");
  document.reserve(document.size() + offset + pieces.back().size());
  prefer_huge_pages(document.data(), document.capacity());
  for (const std::string& piece : pieces) document += piece;
  return document;
}

}  // namespace detail

/// An observer that writes each snapshot as a VTK image, with an index of their times.
class VtkWriter {
 public:
  /// The index is `folder`/fields.pvd, and the images go into `folder`/fields.
  explicit VtkWriter(std::filesystem::path folder) : folder_{std::move(folder)} {}

  template <class Model>
  void operator()(const Model& model) {
    write(model.time(), snapshot(model));
  }

  /// Writes all fields of `view` as the next image.
  void write(double time, const Snapshot& view) {
    detail::write_file(folder_ / file_name(times_.size()), detail::vti_document(view));
    unsynced_.add(folder_ / file_name(times_.size()));
    times_.push_back(time);
    if (times_.size() == 1) return write_index();
    // Only the end is written again, or a long run would take quadratic time.
    const std::string line = index_line(times_.size() - 1);
    detail::WritableFile{folder_ / "fields.pvd"}.write_at(index_bytes_, detail::text(line, index_end));
    index_bytes_ += line.size();
  }

  /// Of the files written so far.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// Saving waits until the disk has the files. Loading checks them, and removes those written after the checkpoint.
  void persist(Archive& archive) {
    archive("times", times_);
    if (!archive.loading()) return sync();
    std::vector<std::filesystem::path> frames;
    for (std::size_t number = 0; number < times_.size(); ++number) frames.push_back(folder_ / file_name(number));
    detail::require_whole_frames(frames, "</VTKFile>\n");
    if (!times_.empty()) write_index();
    for (std::size_t number = times_.size(); std::filesystem::remove(folder_ / file_name(number));) ++number;
  }

 private:
  static constexpr std::string_view index_end = "</Collection>\n</VTKFile>\n";

  [[nodiscard]] std::string index_line(std::size_t number) const {
    return detail::text("<DataSet timestep=\"", detail::exact_text(times_[number]), "\" file=\"", file_name(number),
                        "\"/>\n");
  }

  void sync() const {
    unsynced_.sync();
    detail::sync_to_disk(folder_ / "fields.pvd");
    detail::sync_to_disk(folder_);
  }

  void write_index() {
    std::string index = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
    for (std::size_t number = 0; number < times_.size(); ++number) index += index_line(number);
    index_bytes_ = index.size();
    detail::write_file(folder_ / "fields.pvd", detail::text(index, index_end));
  }

  static std::string file_name(std::size_t number) { return detail::numbered("fields/fields", number, ".vti"); }

  std::filesystem::path folder_;
  std::vector<double> times_;
  detail::UnsyncedFiles unsynced_;
  std::size_t index_bytes_ = 0;  ///< Up to `index_end`.
};

}  // namespace rugose
