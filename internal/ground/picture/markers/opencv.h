// The few calls of OpenCV's aruco and calib3d that we use. Each gives a negative number if OpenCV throws.
#ifdef __cplusplus
extern "C" {
#endif

// Gives a marker's cells a side, border included, and the dictionary's size.
int markers_describe(int dictionary, int *count);

// Draws a marker with one byte to a cell.
int markers_draw(int dictionary, int id, unsigned char *cells, int side);

// Finds up to most markers in a grey image, with 8 numbers for each one's corners, and gives how many.
int markers_detect(int dictionary, unsigned char *grey, int width, int height, int *ids, float *corners, int most);

// Fits fx, fy, cx, cy, k1, k2, p1, p2 to views of a plane, whose points are x, y, u, v. It gives their standard
// deviations, and for each view its error in pixels and the plane's normal.
int markers_calibrate(const double *points, const int *counts, int views, int width, int height, int simple,
                      double *values, double *deviations, double *errors, double *normals);

#ifdef __cplusplus
}
#endif
