import ij.ImagePlus;
import ij.io.Opener;
import ij.measure.Calibration;
import ij.process.ImageProcessor;
import java.io.File;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.MessageDigest;
import java.util.Base64;

/** Prints a line of JSON for each file in a folder, with what ImageJ's own reader finds in it. */
public class OpenInImageJ {
  /** Of the values as doubles, in (frame, band, z, y, x) order. */
  static String digest(ImagePlus image) throws Exception {
    MessageDigest hash = MessageDigest.getInstance("SHA-256");
    boolean rgb = image.getBitDepth() == 24;
    for (int t = 1; t <= image.getNFrames(); t++)
      for (int band = 1; band <= (rgb ? 3 : image.getNChannels()); band++)
        for (int z = 1; z <= image.getNSlices(); z++) {
          ImageProcessor plane = image.getStack().getProcessor(image.getStackIndex(rgb ? 1 : band, z, t));
          ByteBuffer values = ByteBuffer.allocate(8 * plane.getPixelCount()).order(ByteOrder.LITTLE_ENDIAN);
          for (int at = 0; at < plane.getPixelCount(); at++)
            values.putDouble(rgb ? (plane.get(at) >> (24 - 8 * band)) & 255 : plane.getf(at));
          hash.update(values.array());
        }
    return Base64.getEncoder().encodeToString(hash.digest());
  }

  public static void main(String[] args) throws Exception {
    for (File file : new File(args[0]).listFiles()) {
      ImagePlus image = new Opener().openImage(file.getPath());
      Calibration scale = image.getCalibration();
      String label = image.getStack().getShortSliceLabel(image.getStackSize());
      System.out.println(String.format(
          "{\"name\":\"%s\",\"bits\":%s,\"xyczt\":%s,\"digest\":\"%s\",\"spacing\":[%s,%s,%s,%s],\"unit\":\"%s\",\"lastLabel\":\"%s\"}",
          file.getName(), image.getBitDepth(), java.util.Arrays.toString(image.getDimensions()), digest(image),
          scale.pixelWidth, scale.pixelHeight, scale.pixelDepth, scale.frameInterval, scale.getUnit(), label));
    }
  }
}
