<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">7777</MDI>
      <MDI key="STATISTICS_MEAN">509.15584415584</MDI>
      <MDI key="STATISTICS_MINIMUM">4</MDI>
      <MDI key="STATISTICS_STDDEV">865.72142522997</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
