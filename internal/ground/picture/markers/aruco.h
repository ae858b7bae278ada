// OpenCV 4.7 moved ArUco from contrib to objdetect, and changed its calls. JetPack's OpenCV has no contrib.
#include <opencv2/core.hpp>

#if CV_VERSION_MAJOR * 100 + CV_VERSION_MINOR >= 407
#include <opencv2/objdetect/aruco_detector.hpp>

namespace aruco {

inline cv::aruco::Dictionary dictionary(int number) { return cv::aruco::getPredefinedDictionary(number); }

inline void draw(const cv::aruco::Dictionary &d, int id, cv::Mat &square) { d.generateImageMarker(id, square.rows, square); }

inline void detect(const cv::aruco::Dictionary &d, const cv::aruco::DetectorParameters &parameters, const cv::Mat &grey,
                   std::vector<std::vector<cv::Point2f>> &quads, std::vector<int> &ids) {
  cv::aruco::ArucoDetector(d, parameters).detectMarkers(grey, quads, ids);
}

}  // namespace aruco

#else
#include <opencv2/aruco.hpp>

namespace aruco {

inline cv::aruco::Dictionary dictionary(int number) { return *cv::aruco::getPredefinedDictionary(number); }

inline void draw(const cv::aruco::Dictionary &d, int id, cv::Mat &square) { d.drawMarker(id, square.rows, square); }

inline void detect(const cv::aruco::Dictionary &d, const cv::aruco::DetectorParameters &parameters, const cv::Mat &grey,
                   std::vector<std::vector<cv::Point2f>> &quads, std::vector<int> &ids) {
  cv::aruco::detectMarkers(grey, cv::makePtr<cv::aruco::Dictionary>(d), quads, ids, cv::makePtr<cv::aruco::DetectorParameters>(parameters));
}

}  // namespace aruco

#endif
