#include "opencv.h"

#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <opencv2/imgproc.hpp>

static cv::Mat borrow(slue_mat m) {
  // Frames are spread over the cores already, and OpenCV's own threads would spin between them.
  [[maybe_unused]] static bool once = (cv::setNumThreads(0), true);
  return cv::Mat(m.height, m.width, CV_8UC(m.channels), m.data, m.step);
}

static cv::Scalar scalar(slue_colour c) { return cv::Scalar(c.red, c.green, c.blue); }

// into fails if the operation wanted another size or type, and so wrote elsewhere.
template <typename Operation>
static int into(slue_mat target, Operation operation) try {
  cv::Mat m = borrow(target);
  operation(m);
  return m.data == target.data;
} catch (const std::exception &) {
  return 0;
}

int slue_convert(slue_mat from, slue_mat to, int code) {
  return into(to, [&](cv::Mat &m) { cv::cvtColor(borrow(from), m, code); });
}

int slue_resize(slue_mat from, slue_mat to, int method) {
  return into(to, [&](cv::Mat &m) { cv::resize(borrow(from), m, m.size(), 0, 0, method); });
}

int slue_sample(slue_mat from, slue_mat to, const double *affine) {
  return into(to, [&](cv::Mat &m) { cv::warpAffine(borrow(from), m, cv::Matx23d(affine), m.size(), cv::INTER_LINEAR | cv::WARP_INVERSE_MAP); });
}

int slue_line(slue_mat on, const int *ends, slue_colour colour, int thickness) {
  return into(on, [&](cv::Mat &m) { cv::line(m, {ends[0], ends[1]}, {ends[2], ends[3]}, scalar(colour), thickness); });
}

int slue_disc(slue_mat on, int x, int y, int radius, slue_colour colour) {
  return into(on, [&](cv::Mat &m) { cv::circle(m, {x, y}, radius, scalar(colour), cv::FILLED); });
}

int slue_text(slue_mat on, const char *words, int x, int y, double size, slue_colour colour, int thickness) {
  return into(on, [&](cv::Mat &m) { cv::putText(m, words, {x, y}, cv::FONT_HERSHEY_SIMPLEX, size, scalar(colour), thickness, cv::LINE_AA); });
}

int slue_tint(slue_mat on, const int *corners, int count, slue_colour colour, double opacity) {
  return into(on, [&](cv::Mat &m) {
    std::vector<std::vector<cv::Point>> outlines(1);
    for (int i = 0; i < count; i++) outlines[0].emplace_back(corners[2 * i], corners[2 * i + 1]);
    cv::Rect bounds = cv::boundingRect(outlines[0]) & cv::Rect(0, 0, m.cols, m.rows);
    if (bounds.empty()) return;
    cv::Mat region = m(bounds), filled = region.clone();
    cv::fillPoly(filled, outlines, scalar(colour), cv::LINE_8, 0, -bounds.tl());
    cv::addWeighted(filled, opacity, region, 1 - opacity, 0, region);
  });
}

static cv::Mat (*imdecode)(cv::InputArray, int);
static bool (*imencode)(const std::string &, cv::InputArray, std::vector<uchar> &, const std::vector<int> &);

const char *slue_load_codecs(void) {
  // The codecs lie beside the core, with the same version in their name.
  Dl_info core;
  if (!dladdr(dlsym(RTLD_DEFAULT, "_ZN2cv13setNumThreadsEi"), &core)) return "OpenCV is not a shared library";
  std::string path = core.dli_fname;
  size_t at = path.rfind("opencv_core");
  if (at != std::string::npos) path.replace(at, strlen("opencv_core"), "opencv_imgcodecs");
  void *codecs = dlopen(path.c_str(), RTLD_LAZY);
  if (!codecs) return dlerror();
  // cv::imdecode and cv::imencode. The names spell out the types above, so a library with others is refused.
  imdecode = (decltype(imdecode))dlsym(codecs, "_ZN2cv8imdecodeERKNS_11_InputArrayEi");
  imencode = (decltype(imencode))dlsym(
      codecs, "_ZN2cv8imencodeERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEERKNS_11_InputArrayERSt6vectorIhSaIhEERKSB_IiSaIiEE");
  return imdecode && imencode ? NULL : "they lack imdecode or imencode";
}

static void *copied(const void *data, size_t size, size_t *bytes) {
  void *copy = size ? malloc(size) : NULL;
  *bytes = size;
  return copy ? memcpy(copy, data, size) : NULL;
}

void *slue_decode(unsigned char *data, size_t size, int flags, int *width, int *height, int *channels, size_t *bytes) try {
  cv::Mat m = imdecode(cv::Mat(1, size, CV_8UC1, data), flags);
  *width = m.cols;
  *height = m.rows;
  *channels = m.channels();
  return m.isContinuous() ? copied(m.data, m.total() * m.elemSize(), bytes) : NULL;
} catch (const std::exception &) {
  return NULL;
}

void *slue_encode_png(slue_mat rgb, size_t *bytes) try {
  cv::Mat bgr;
  std::vector<uchar> encoded;
  cv::cvtColor(borrow(rgb), bgr, cv::COLOR_RGB2BGR);
  return imencode(".png", bgr, encoded, {}) ? copied(encoded.data(), encoded.size(), bytes) : NULL;
} catch (const std::exception &) {
  return NULL;
}
