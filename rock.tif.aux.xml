<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">2800</MDI>
      <MDI key="STATISTICS_MEAN">2478.4057617187</MDI>
      <MDI key="STATISTICS_MINIMUM">2300</MDI>
      <MDI key="STATISTICS_STDDEV">239.52925717943</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
