// libjpeg reports errors by longjmp, so all calls to it are made here.
#include <setjmp.h>
#include <stdio.h>

#include <jpeglib.h>

#include <jerror.h>

// jpeg_report is what libjpeg found. If the picture is one scan of Huffman codes, it also has that scan's layout.
struct jpeg_report {
  int lost_data;
  // An MCU is the blocks of one patch of the picture. There are none unless the layout is known.
  int mcus, mcus_per_restart, blocks_per_mcu;
  size_t scan_start;
  JHUFF_TBL dc[D_MAX_BLOCKS_IN_MCU], ac[D_MAX_BLOCKS_IN_MCU];
};

struct listener {
  struct jpeg_error_mgr manager;
  jmp_buf escape;
  struct jpeg_report *report;
};

static void give_up(j_common_ptr decoder) { longjmp(((struct listener *)decoder->err)->escape, 1); }

// note_loss hears the warnings after which libjpeg makes up what is missing.
static void note_loss(j_common_ptr common, int level) {
  j_decompress_ptr decoder = (j_decompress_ptr)common;
  struct jpeg_report *report = ((struct listener *)common->err)->report;
  switch (common->err->msg_code) {
  case JWRN_EXTRANEOUS_DATA:
    // Webcams pad their scans with anything, but they write no progressive JPEG.
    if (decoder->progressive_mode && decoder->input_scan_number > 0 && decoder->src->next_input_byte[-1] != 0) report->lost_data = 1;
    break;
  case JWRN_HIT_MARKER:
  case JWRN_HUFF_BAD_CODE:
  case JWRN_MUST_RESYNC:
  case JWRN_BOGUS_PROGRESSION:
    report->lost_data = 1;
  }
}

static void note_layout(j_decompress_ptr decoder, struct jpeg_report *report) {
  if (decoder->arith_code || jpeg_has_multiple_scans(decoder)) return;
  report->mcus = decoder->MCUs_per_row * decoder->MCU_rows_in_scan;
  report->mcus_per_restart = decoder->restart_interval;
  report->blocks_per_mcu = decoder->blocks_in_MCU;
  for (int i = 0; i < decoder->blocks_in_MCU; i++) {
    const jpeg_component_info *component = decoder->cur_comp_info[decoder->MCU_membership[i]];
    report->dc[i] = *decoder->dc_huff_tbl_ptrs[component->dc_tbl_no];
    report->ac[i] = *decoder->ac_huff_tbl_ptrs[component->ac_tbl_no];
  }
}

// read_jpeg returns whether it succeeded. If rgb is NULL, it only fills in the report.
static int read_jpeg(const unsigned char *data, size_t size, unsigned width, unsigned height, unsigned char *rgb, struct jpeg_report *report) {
  struct jpeg_decompress_struct decoder;
  struct listener listener = {.report = report};
  decoder.err = jpeg_std_error(&listener.manager);
  listener.manager.error_exit = give_up;
  listener.manager.emit_message = note_loss;
  jpeg_create_decompress(&decoder);
  if (setjmp(listener.escape)) {
    jpeg_destroy_decompress(&decoder);
    return 0;
  }
  jpeg_mem_src(&decoder, data, size);
  jpeg_read_header(&decoder, TRUE);
  if (decoder.image_width != width || decoder.image_height != height) give_up((j_common_ptr)&decoder);
  report->scan_start = size - decoder.src->bytes_in_buffer;
  if (rgb) decoder.out_color_space = JCS_RGB;
  // This checks the tables, supplies those that Motion JPEG leaves out, and reads all scans if there are several.
  jpeg_start_decompress(&decoder);
  note_layout(&decoder, report);
  while (rgb && decoder.output_scanline < height) {
    unsigned char *row = rgb + 3 * (size_t)width * decoder.output_scanline;
    jpeg_read_scanlines(&decoder, &row, 1);
  }
  jpeg_destroy_decompress(&decoder);
  return 1;
}
