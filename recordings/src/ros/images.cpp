#include <png.h>

#include <csetjmp>
#include <cstdio>
// This one needs FILE declared first.
#include <jpeglib.h>

#include "core/bytes.hpp"
#include "ros/decoder.hpp"

namespace trackbench::recordings {
namespace {

void allocate(Image& image, std::size_t width, std::size_t height) {
  image = {static_cast<int>(width), static_cast<int>(height), 3};
  image.pixels.resize(3 * width * height);
}

bool read_png(std::string_view bytes, Image& image) {
  png_image png{.version = PNG_IMAGE_VERSION};
  bool good = png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()) != 0 &&
              std::size_t{png.width} * png.height <= most_pixels;
  if (good) {
    png.format = PNG_FORMAT_RGB;
    allocate(image, png.width, png.height);
    good = png_image_finish_read(&png, nullptr, image.pixels.data(), 0, nullptr) != 0;
  }
  png_image_free(&png);
  return good;
}

bool read_jpeg(std::string_view bytes, Image& image) {
  std::jmp_buf escape;
  jpeg_error_mgr errors{};
  jpeg_decompress_struct jpeg{.err = jpeg_std_error(&errors), .client_data = &escape};
  errors.error_exit = [](j_common_ptr common) {
    std::longjmp(*static_cast<std::jmp_buf*>(common->client_data), 1);
  };
  errors.output_message = [](j_common_ptr /*common*/) {};
  if (setjmp(escape) != 0) {
    jpeg_destroy_decompress(&jpeg);
    return false;
  }
  jpeg_create_decompress(&jpeg);
  jpeg_mem_src(&jpeg, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  jpeg_read_header(&jpeg, TRUE);
  if (std::size_t{jpeg.image_width} * jpeg.image_height > most_pixels) std::longjmp(escape, 1);
  jpeg.out_color_space = JCS_RGB;
  jpeg_start_decompress(&jpeg);
  allocate(image, jpeg.output_width, jpeg.output_height);
  while (jpeg.output_scanline < jpeg.output_height) {
    JSAMPROW row = &image.pixels[std::size_t{3} * jpeg.output_width * jpeg.output_scanline];
    jpeg_read_scanlines(&jpeg, &row, 1);
  }
  jpeg_destroy_decompress(&jpeg);
  return true;
}

}  // namespace

Image decode_image(std::string_view bytes) {
  Image image;
  if (!(bytes.starts_with("\x89PNG") ? read_png(bytes, image) : read_jpeg(bytes, image)))
    throw Malformed("it is no readable PNG or JPEG of under 100 megapixels");
  return image;
}

}  // namespace trackbench::recordings
