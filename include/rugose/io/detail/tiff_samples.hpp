// The reader of users' TIFF files. Needs libtiff, through the target rugose::tiff.
#pragma once

#include <tiffio.h>

#include <bit>
#include <cstdarg>
#include <cstring>
#include <memory>
#include <rugose/io/detail/raw_map.hpp>

namespace rugose::detail {

/// A TIFF file in memory, open at one of its pages. Errors become InputErrors, and nothing is printed.
class TiffFile {
 public:
  TiffFile(std::string_view bytes, std::string source) : bytes_{bytes}, source_{std::move(source)} {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options{TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree};
    if (!options) throw std::bad_alloc{};
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_error, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), on_warning, nullptr);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), largest_block);
    tiff_.reset(TIFFClientOpenExt("TIFF", "rm", this, on_read, on_write, on_seek, on_close, on_size, nullptr, nullptr,
                                  options.get()));
    require(tiff_ != nullptr);
  }
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  static constexpr tmsize_t largest_block = 1 << 30;

  [[nodiscard]] TIFF* get() const { return tiff_.get(); }

  /// The value of a tag, or its default, or else zero.
  template <class Value>
  [[nodiscard]] Value tag(std::uint32_t name) const {
    Value value{};
    TIFFGetFieldDefaulted(get(), name, &value);
    return value;
  }

  [[nodiscard]] std::string text_tag(std::uint32_t name) const {
    const char* words = tag<const char*>(name);
    return words == nullptr ? "" : from_narrow(words);
  }

  /// The pages that are not thumbnails.
  [[nodiscard]] std::vector<tdir_t> pages() {
    std::vector<tdir_t> found;
    do {
      const bool thumbnail = (tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0;
      if (!thumbnail) found.push_back(TIFFCurrentDirectory(get()));
    } while (found.size() < 4096 && TIFFLastDirectory(get()) == 0 && require(TIFFReadDirectory(get()) == 1));
    if (found.empty()) refuse("it holds only thumbnails");
    return found;
  }

  bool require(bool sound) const {
    if (sound) return true;
    throw InputError(text(source_, " is not a sound TIFF file: ", fault_[0] == 0 ? "it is cut short" : fault_.data()));
  }

  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(text(source_, " is no height map: ", reason));
  }

 private:
  static TiffFile& self(thandle_t handle) { return *static_cast<TiffFile*>(handle); }

  [[gnu::format(printf, 4, 0)]] static int on_error(TIFF* /*tiff*/, void* handle, const char* /*module*/,
                                                    const char* format, va_list values) {
    auto& fault = self(handle).fault_;
    if (fault[0] == 0) std::vsnprintf(fault.data(), fault.size(), format, values);
    return 1;
  }

  static int on_warning(TIFF* /*tiff*/, void* /*handle*/, const char* /*module*/, const char* /*format*/,
                        va_list /*values*/) {
    return 1;
  }

  static tmsize_t on_read(thandle_t handle, void* into, tmsize_t count) {
    TiffFile& file = self(handle);
    if (file.offset_ >= file.bytes_.size()) return 0;
    const std::size_t copied = file.bytes_.copy(static_cast<char*>(into), count, file.offset_);
    file.offset_ += copied;
    return static_cast<tmsize_t>(copied);
  }

  static toff_t on_seek(thandle_t handle, toff_t offset, int whence) {
    TiffFile& file = self(handle);
    return file.offset_ = offset + (whence == SEEK_CUR ? file.offset_ : whence == SEEK_END ? file.bytes_.size() : 0);
  }

  static tmsize_t on_write(thandle_t /*handle*/, void* /*from*/, tmsize_t /*count*/) { return -1; }
  static int on_close(thandle_t /*handle*/) { return 0; }
  static toff_t on_size(thandle_t handle) { return self(handle).bytes_.size(); }

  std::string_view bytes_;
  std::string source_;
  toff_t offset_ = 0;
  std::array<char, 200> fault_{};
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

/// The numbers of the page at which a file is open, whether in strips or in tiles.
class TiffSamples {
 public:
  TiffSamples(const TiffFile& file, const std::string& source)
      : columns{file.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH)},
        rows{file.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH)},
        per_pixel{file.tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)},
        file_{file},
        bits_{file.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)},
        format_{file.tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT)} {
    require_map_size(columns, rows, source);
    const bool whole = (format_ == SAMPLEFORMAT_UINT || format_ == SAMPLEFORMAT_INT) && bits_ >= 8 && bits_ <= 32;
    const bool real = is_real() && (bits_ == 32 || bits_ == 64);
    if (!(whole || real) || !std::has_single_bit(bits_)) {
      file.refuse(text("its samples of ", bits_, " bits are neither integers of 8, 16 or 32 nor floats of 32 or 64"));
    }
    require_memory(32.0 * static_cast<double>(rows * columns), source);
  }

  [[nodiscard]] bool is_real() const { return format_ == SAMPLEFORMAT_IEEEFP; }

  /// The sample that stands for white.
  [[nodiscard]] double white() const {
    return is_real() ? 1 : std::ldexp(1, bits_ - (format_ == SAMPLEFORMAT_INT ? 1 : 0)) - 1;
  }

  /// One sample of each pixel, in the file's order of rows.
  [[nodiscard]] Array2<> plane(std::size_t sample) const {
    TIFF* tiff = file_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const bool separate = file_.tag<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const std::size_t wide = tiled ? file_.tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : columns;
    const std::size_t high = file_.tag<std::uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    const tmsize_t size = tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
    file_.require(wide > 0 && high > 0 && size > 0 && size <= TiffFile::largest_block);
    // Neither is filled here, so a small damaged file that claims a large picture touches little memory.
    Packed<char> block(static_cast<std::size_t>(size));
    Array2<> values(Array2<>::shape_type{rows, columns});
    const std::size_t bytes = bits_ / 8, stride = bytes * (separate ? 1 : per_pixel);
    const std::size_t offset = separate ? 0 : bytes * sample;
    const auto layer = static_cast<std::uint16_t>(separate ? sample : 0);
    for (std::size_t top = 0; top < rows; top += high) {
      for (std::size_t left = 0; left < columns; left += wide) {
        const tmsize_t read = tiled
                                  ? TIFFReadTile(tiff, block.data(), left, top, 0, layer)
                                  : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, layer), block.data(), size);
        const std::size_t used_rows = std::min(high, rows - top), used_columns = std::min(wide, columns - left);
        file_.require(read > 0 && static_cast<std::size_t>(read) >= ((used_rows - 1) * wide + used_columns) * stride);
        for (std::size_t row = 0; row < used_rows; ++row) {
          for (std::size_t column = 0; column < used_columns; ++column) {
            values(top + row, left + column) = value_at(&block[(row * wide + column) * stride + offset]);
          }
        }
      }
    }
    return values;
  }

  std::size_t columns, rows, per_pixel;

 private:
  template <class Sample>
  static double load(const char* bytes) {
    Sample sample;
    std::memcpy(&sample, bytes, sizeof(sample));
    return sample;
  }

  [[nodiscard]] double value_at(const char* bytes) const {
    if (is_real()) return bits_ == 32 ? load<float>(bytes) : load<double>(bytes);
    const bool has_sign = format_ == SAMPLEFORMAT_INT;
    if (bits_ == 8) return has_sign ? load<std::int8_t>(bytes) : load<std::uint8_t>(bytes);
    if (bits_ == 16) return has_sign ? load<std::int16_t>(bytes) : load<std::uint16_t>(bytes);
    return has_sign ? load<std::int32_t>(bytes) : load<std::uint32_t>(bytes);
  }

  const TiffFile& file_;
  std::uint16_t bits_, format_;
};

}  // namespace rugose::detail
