#include "opencv.h"

#include <opencv2/calib3d.hpp>

#include "aruco.h"

int markers_describe(int dictionary, int *count) try {
  auto d = aruco::dictionary(dictionary);
  *count = d.bytesList.rows;
  return d.markerSize + 2;
} catch (const std::exception &) {
  return -1;
}

int markers_draw(int dictionary, int id, unsigned char *cells, int side) try {
  cv::Mat drawn(side, side, CV_8UC1, cells);
  aruco::draw(aruco::dictionary(dictionary), id, drawn);
  return 0;
} catch (const std::exception &) {
  return -1;
}

int markers_detect(int dictionary, unsigned char *grey, int width, int height, int *ids, float *corners, int most) try {
  cv::aruco::DetectorParameters parameters;
  // The defaults lose small markers in a large image, and those that are seen from low down.
  parameters.minMarkerPerimeterRate = 40.0 / std::max(width, height);
  parameters.polygonalApproxAccuracyRate = 0.04;
  parameters.perspectiveRemovePixelPerCell = 8;
  parameters.perspectiveRemoveIgnoredMarginPerCell = 0.25;
  std::vector<int> found;
  std::vector<std::vector<cv::Point2f>> quads;
  aruco::detect(aruco::dictionary(dictionary), parameters, cv::Mat(height, width, CV_8UC1, grey), quads, found);
  int count = std::min<int>(found.size(), most);
  for (int i = 0; i < count; i++) {
    ids[i] = found[i];
    for (const auto &corner : quads[i]) {
      *corners++ = corner.x;
      *corners++ = corner.y;
    }
  }
  return count;
} catch (const std::exception &) {
  return -1;
}

int markers_calibrate(const double *points, const int *counts, int views, int width, int height, int simple,
                      double *values, double *deviations, double *errors, double *normals) try {
  std::vector<std::vector<cv::Point3f>> places(views);
  std::vector<std::vector<cv::Point2f>> pixels(views);
  for (int view = 0; view < views; view++) {
    for (int i = 0; i < counts[view]; i++, points += 4) {
      places[view].emplace_back(points[0], points[1], 0);
      pixels[view].emplace_back(points[2], points[3]);
    }
  }
  int flags = cv::CALIB_FIX_K3 | cv::CALIB_USE_LU | (simple ? cv::CALIB_FIX_K2 | cv::CALIB_ZERO_TANGENT_DIST : 0);
  cv::Mat k, d, spread, unused, perView;
  std::vector<cv::Mat> turns, shifts;
  cv::calibrateCamera(places, pixels, cv::Size(width, height), k, d, turns, shifts, spread, unused, perView, flags,
                      cv::TermCriteria(cv::TermCriteria::COUNT + cv::TermCriteria::EPS, 60, 1e-9));
  double pinhole[] = {k.at<double>(0, 0), k.at<double>(1, 1), k.at<double>(0, 2), k.at<double>(1, 2)};
  for (int i = 0; i < 8; i++) {
    values[i] = i < 4 ? pinhole[i] : d.at<double>(i - 4);
    deviations[i] = spread.at<double>(i);
  }
  for (int view = 0; view < views; view++) {
    cv::Matx33d r;
    cv::Rodrigues(turns[view], r);
    errors[view] = perView.at<double>(view);
    for (int axis = 0; axis < 3; axis++) *normals++ = r(axis, 2);
  }
  return 0;
} catch (const std::exception &) {
  return -1;
}
