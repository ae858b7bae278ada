// gocv has this call only in versions that are written for OpenCV 4.7 or later.
#include <opencv2/core/utility.hpp>

extern "C" void picture_stop_threads(void) { cv::setNumThreads(0); }
