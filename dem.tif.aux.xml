<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">700</MDI>
      <MDI key="STATISTICS_MEAN">478.28335408776</MDI>
      <MDI key="STATISTICS_MINIMUM">300</MDI>
      <MDI key="STATISTICS_STDDEV">60.34154786844</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
