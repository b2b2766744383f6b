"""Files for a server. Each has headers that take several ranges to fetch."""
import tifffile
from cases import expect, finish, samples
from osgeo import gdal, gdal_array

gdal.UseExceptions()
scene = samples('u2', 2, 400, 500)
source = gdal_array.OpenArray(scene)
gdal.GetDriverByName('COG').CreateCopy('cog.tif', source, options=['BLOCKSIZE=128', 'COMPRESS=DEFLATE'])
expect('cog.tif', scene)
gdal.GetDriverByName('GTiff').CreateCopy('strips.tif', source)
expect('strips.tif', scene)
options = ['REVERSIBLE=YES', 'QUALITY=100', 'BLOCKXSIZE=128', 'BLOCKYSIZE=128']
gdal.GetDriverByName('JP2OpenJPEG').CreateCopy('tiles.jp2', gdal_array.OpenArray(scene[0, :200, :200]), options=options)
expect('tiles.jp2', scene[0, :200, :200], 'YX')
stack = samples('u2', 6, 2, 90, 100)
tifffile.imwrite('stack.ome.tif', stack, compression='zlib', metadata=dict(axes='ZCYX', Description='long ' * 9000))
expect('stack.ome.tif', stack, 'ZCYX')
finish()
