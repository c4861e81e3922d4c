<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">2300</MDI>
      <MDI key="STATISTICS_MEAN">2250</MDI>
      <MDI key="STATISTICS_MINIMUM">2200</MDI>
      <MDI key="STATISTICS_STDDEV">50</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
